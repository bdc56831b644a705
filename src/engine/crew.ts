// The search is one synchronous pass. But most of its work falls into tiles that know nothing of each other, and other threads
// can take those. Which thread takes a tile changes nothing in its result.
import { type Plane, scoped } from "./wasm/memory.js";

/** Planes of one size. */
export type Planes = Record<"clipped" | "window", Plane>;

/** One tile. `given` is plain data. */
export interface Piece<Crop extends Planes, Given> {
  read(): Crop;
  given: Given;
}

/** Takes an order for each piece, and gives each one's answer. Both are plain data. */
export type Step<Order, Answer> = (orders: Order[]) => Answer[];

/** Sets out on some of the pieces. Its WASM memory lasts until the last step. Other threads know it by its `name`. */
export interface Job<Crop extends Planes, Given, Order, Answer> {
  name: string;
  start(pieces: Piece<Crop, Given>[]): Step<Order, Answer>;
}

/** Runs `work`, which may take any number of steps of the job. */
export type Crew = <Crop extends Planes, Given, Order, Answer, Result>(
  job: Job<Crop, Given, Order, Answer>,
  pieces: Piece<Crop, Given>[],
  work: (step: Step<Order, Answer>) => Result,
) => Result;

export const ALONE: Crew = (job, pieces, work) => scoped(() => work(job.start(pieces)));

/** A job of one step, which holds only one piece in memory at a time. */
export function jobOf<Crop extends Planes, Given, Answer>(
  name: string,
  answer: (crop: Crop, given: Given) => Answer,
): Job<Crop, Given, never, Answer> {
  return {
    name,
    start: (pieces) => () => pieces.map(({ read, given }) => scoped(() => answer(read(), given))),
  };
}

/** For a job of one step. */
export const answersOf = <Crop extends Planes, Given, Answer>(
  crew: Crew,
  job: Job<Crop, Given, never, Answer>,
  pieces: Piece<Crop, Given>[],
): Answer[] => crew(job, pieces, (step) => step([]));
