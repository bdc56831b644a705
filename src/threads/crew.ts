// Solver threads that have no tiles yet take a share of the search's pieces.
import { receiveMessageOnPort } from "node:worker_threads";
import type { Crew, Job, Planes } from "../engine/crew.js";
import { type Plane, planeFrom, scoped } from "../engine/wasm/memory.js";
import { type Line, openLine, receive, send } from "./line.js";
import { errorOf, type Failure, failureOf } from "./messages.js";

/** A step takes well under a second. */
const MOST_SECONDS = 120;

type Copied = Record<string, { width: number; samples: Float32Array }>;

/** It is followed by each step's orders, and then by null. A null in its place dismisses the helper. */
interface Share {
  name: string;
  pieces: { planes: Copied; given: unknown }[];
}

type Reply<Answer> = { answers: Answer[] } | { failure: Failure };

const mapValues = <From, To>(record: Record<string, From>, change: (value: From) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));

const copiedOut = (planes: Planes): Copied =>
  mapValues(planes, ({ width, samples }: Plane) => ({ width, samples: samples.slice() }));

const copiedIn = (planes: Copied): Planes =>
  mapValues(planes, ({ width, samples }) => planeFrom(samples, width)) as Planes;

/** `summon` has a thread `assist` on the line. Helpers join as they become ready, and nobody waits for that. */
export function muster(helpers: number, summon: (line: Line) => void): { crew: Crew; dismiss(): void } {
  const lines = Array.from({ length: helpers }, () => {
    const [here, there] = openLine();
    summon(there);
    return here;
  });
  const ready: Line[] = [];
  const crew: Crew = (job, pieces, work) => {
    ready.push(...lines.filter((line) => !ready.includes(line) && receiveMessageOnPort(line.port)));
    const busy = ready.slice(0, Math.max(0, pieces.length - 1));
    // This thread reads every piece, so it has the last share, which is the smallest.
    const hands = busy.length + 1;
    const shareOf = <Item>(items: Item[], hand: number): Item[] => items.filter((_, i) => i % hands === hand);
    try {
      for (const [hand, line] of busy.entries()) {
        const own = shareOf(pieces, hand).map(({ read, given }) => ({
          planes: scoped(() => copiedOut(read())),
          given,
        }));
        send(line, { name: job.name, pieces: own } satisfies Share);
      }
      return scoped(() => {
        const step = job.start(shareOf(pieces, busy.length));
        return work((orders) => {
          for (const [hand, line] of busy.entries()) send(line, shareOf(orders, hand));
          const own = step(shareOf(orders, busy.length));
          const shares = busy.map((line) => {
            const reply = receive<Reply<(typeof own)[0]>>(line, MOST_SECONDS);
            if ("failure" in reply) throw errorOf(reply.failure);
            return reply.answers;
          });
          return pieces.map((_, i) => (shares[i % hands] ?? own)[Math.floor(i / hands)]);
        });
      });
    } finally {
      for (const line of busy) send(line, null);
    }
  };
  return {
    crew,
    dismiss() {
      for (const line of lines) send(line, null);
    },
  };
}

/** The helper's side. It blocks its thread until it is dismissed. */
export function assist(line: Line, jobs: Job<Planes, unknown, never, unknown>[]): void {
  function serveShare({ name, pieces }: Share): void {
    const [job] = jobs.filter((own) => own.name === name);
    const step = job.start(pieces.map(({ planes, given }) => ({ read: () => copiedIn(planes), given })));
    for (let orders = receive<never[] | null>(line); orders; orders = receive(line))
      send(line, { answers: step(orders) });
  }
  send(line, "ready");
  try {
    for (let share = receive<Share | null>(line); share; share = receive(line))
      scoped(() => serveShare(share as Share));
  } catch (error) {
    send(line, { failure: failureOf(error) });
    throw error;
  }
}
