// Bindings of assembly/estimate/hough.ts.
import { callKernel } from "./call.js";
import { Plane } from "./memory.js";
import { highest } from "./pointwise.js";

type Point = [x: number, y: number];

/** An edge `rises` so much over two samples, and what is `plain` beyond it less. Votes fall within `slack` degrees, in `step`s of samples. */
export type Voting = Record<"rises" | "plain" | "slack" | "step", number>;

/** A sample is on a line within so many steps. */
const REACH = 1.25;

/** The votes of a plane's edges for the lines round a point. Holds WASM memory: use it within one `scoped` call. */
export class Hough {
  readonly #middle: Point;
  readonly #voting: Voting;
  readonly #normals = new Plane(2, 360);
  readonly #edges: Plane;
  readonly #taken: Plane;
  readonly #votes: Plane;
  #count: number;

  constructor(plane: Plane, middle: Point, voting: Voting) {
    const [{ width, height }, { rises, plain, step }] = [plane, voting];
    [this.#middle, this.#voting] = [middle, voting];
    for (let degrees = 0; degrees < 360; degrees++) this.#normals.samples.set(normalAt(degrees), 2 * degrees);
    this.#edges = new Plane(3, plane.length);
    this.#count = callKernel("findEdgeSamples", plane, width, height, ...middle, rises, plain, this.#edges);
    this.#taken = new Plane(3, this.#count);
    this.#votes = new Plane(Math.ceil(Math.hypot(width, height) / step) + 1, 360);
    this.#vote(this.#edges, this.#count, 1);
  }

  /** Takes away the samples of the line with the most votes, if that has at least so many. */
  takeLine(least: number): { normal: Point; points: Point[] } | undefined {
    const [{ slack, step }, { width, samples }, most] = [this.#voting, this.#votes, highest(this.#votes)];
    if (most < least) return undefined;
    const best = samples.indexOf(most);
    const line = [Math.floor(best / width), (best % width) * step, slack, REACH * step];
    const count = callKernel("takeEdgesOn", this.#edges, this.#count, this.#normals, ...line, this.#taken);
    this.#count -= count;
    this.#vote(this.#taken, count, -1);
    const [[x, y], own] = [this.#middle, this.#taken.samples];
    const pointAt = (_: unknown, i: number): Point => [
      Math.round(own[3 * i] + x),
      Math.round(own[3 * i + 1] + y),
    ];
    return { normal: normalAt(line[0]), points: Array.from({ length: count }, pointAt) };
  }

  #vote(edges: Plane, count: number, weight: number): void {
    const [{ slack, step }, votes] = [this.#voting, this.#votes];
    callKernel("castVotes", edges, count, this.#normals, slack, step, weight, votes, votes.width);
  }
}

const normalAt = (degrees: number): Point => [
  Math.cos((degrees * Math.PI) / 180),
  Math.sin((degrees * Math.PI) / 180),
];
