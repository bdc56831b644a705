import { RestoreError } from "../../checks/errors.js";
import type { Crew } from "../crew.js";
import type { PsfLoader } from "../psf/spec.js";
import type { TaskInput, TaskName, TaskOutput } from "./tasks.js";

/** Workers that answer each task with `runHere`. */
export interface Lease {
  /** Some hosts tell `onShare` how much of the task is done. */
  run<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    onShare?: (share: number) => void,
  ): Promise<TaskOutput<Name>>;
  /** Has so many of them help this thread until they are dismissed. Only a host whose threads can wait for each other offers it. */
  muster?(helpers: number): { crew: Crew; dismiss(): void };
  release(): void;
}

/** What the platform does for the thread that directs a restoration. */
export interface Host {
  /** The default of the `threads` option. */
  cores(): number;
  /** This thread draws a page, so every task goes to a worker, however small it is. */
  mustStayResponsive: boolean;
  /**
   * Starts the workers, if they are not running, and keeps them until the lease is released.
   * Once `signal` is aborted, the host may drop the lease's tasks and reject them with its reason.
   */
  leaseWorkers(threads: number, signal?: AbortSignal): Lease | undefined;
  /** Resolves once the event loop has had a turn. */
  nextTurn(): Promise<void>;
  loadPsf: PsfLoader;
}

/** One thread and no files, which any platform can offer. */
export const BARE_HOST: Host = {
  cores: () => 1,
  mustStayResponsive: false,
  leaseWorkers: () => undefined,
  nextTurn: () => new Promise((resolve) => setTimeout(resolve)),
  async loadPsf(path) {
    throw new RestoreError("INVALID_PSF", `PSF ${path}: files cannot be read here; give a model or a matrix`);
  },
};
