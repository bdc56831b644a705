// The caller's side of a library call. It only hands out threads: all that computes is in call-thread.ts.

import type { Source } from "../compare/source.js";
import { Gate } from "../engine/pipeline/budget.js";
import type { Progress } from "../engine/pipeline/options.js";
import { countPixels } from "../io/count-pixels.js";
import { loadSharp } from "../io/sharp.js";
import { capacity } from "../threads/capacity.js";
import { movable } from "../threads/copies.js";
import { builtFile, perhapsBundled } from "../threads/package.js";
import { ThreadPool } from "../threads/pool.js";
import { SOLVERS_AHEAD, solvers, summon } from "../threads/solvers.js";
import type { Calls, Note } from "./call-thread.js";
import { pixelLimitOf } from "./input.js";
import type { InputOptions } from "./types.js";

type InputOf<Name extends keyof Calls> = Parameters<Calls[Name]>[0];
type OutputOf<Name extends keyof Calls> = Awaited<ReturnType<Calls[Name]>>["value"];

let shared: { pool: ThreadPool; gate: Gate } | undefined;
/** Those that are running. */
let calls = 0;

function started(): NonNullable<typeof shared> {
  if (shared) return shared;
  // In a bundle this says what is wrong, before sharp fails less clearly.
  const script = builtFile("node/call-thread.js");
  try {
    // sharp asks that the main thread load it first, or its libraries would be unloaded with a worker.
    loadSharp();
  } catch (cause) {
    // webpack keeps the paths of our own files true, but breaks sharp's.
    throw perhapsBundled("load sharp", cause);
  }
  const { threads, pixels } = capacity();
  // With one thread more than the gate lets in, a finished picture is encoded without waiting for the others.
  shared = { pool: new ThreadPool(script, { threads: threads + 1 }), gate: new Gate(threads, pixels) };
  return shared;
}

/** Waits until the machine has room for the pictures, first come first served. The room is kept until `signal`. */
export async function takeTurn(sources: Source[], options: InputOptions, signal: AbortSignal): Promise<void> {
  const { gate } = started();
  const counts = await Promise.all(sources.map(pixelsOf));
  // One that is about to be refused must not have all the others wait for it.
  const limit = pixelLimitOf(options);
  const leave = await gate.enter(counts.reduce((sum, count) => sum + (count > limit ? 0 : count), 0));
  if (signal.aborted) leave();
  signal.throwIfAborted();
  signal.addEventListener("abort", leave);
}

async function pixelsOf(source: Source): Promise<number> {
  if (typeof source === "string" || ArrayBuffer.isView(source)) return countPixels(source);
  return source.pages.reduce((sum, { width, height }) => sum + width * height, 0);
}

/** Runs on a thread of its own, to which it lends the solver's threads. `stop` ends them all, as does the death of one. */
export async function call<Name extends keyof Calls>(
  name: Name,
  input: InputOf<Name>,
  stop: AbortController,
  onProgress?: (progress: Progress) => void,
): Promise<OutputOf<Name>> {
  const { signal } = stop;
  const { pool } = started();
  const { value, transfer } = await movable(input);
  const onNote = (note: Note) => {
    if ("progress" in note) return onProgress?.(note.progress);
    const { threads, port, line } = note;
    // Helpers mostly wait, and would keep other calls' tiles waiting too.
    if (line) return calls === 1 ? summon(threads, line, signal) : line.port.close();
    if (!port) return signal.addEventListener("abort", solvers(threads).hold(SOLVERS_AHEAD));
    solvers(threads)
      .run("solveByPort", port, { signal, transfer: [port] })
      .catch((error) => stop.abort(error));
  };
  calls++;
  return pool.run<OutputOf<Name>, Note>(name, value, { signal, transfer, onNote }).finally(() => calls--);
}
