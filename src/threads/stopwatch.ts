import { AsyncLocalStorage } from "node:async_hooks";

const current = new AsyncLocalStorage<Stopwatch>();

/** Times one file among many. It stands still while all of that file's tasks wait for threads that others have. */
export class Stopwatch {
  #waiting = 0;
  #running = 0;
  #milliseconds = 0;
  #since = performance.now();

  /** The watch of the work that is calling. */
  static current(): Stopwatch | undefined {
    return current.getStore();
  }

  static time<Result>(work: (watch: Stopwatch) => Result): Result {
    const watch = new Stopwatch();
    return current.run(watch, work, watch);
  }

  seconds(): number {
    this.count({});
    return this.#milliseconds / 1000;
  }

  /** Takes a change in the numbers of tasks. */
  count({ waiting = 0, running = 0 }: { waiting?: number; running?: number }): void {
    const now = performance.now();
    if (this.#running > 0 || this.#waiting === 0) this.#milliseconds += now - this.#since;
    this.#since = now;
    this.#waiting += waiting;
    this.#running += running;
  }
}
