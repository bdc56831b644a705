import { readFileSync } from "node:fs";
import { RestoreError } from "../checks/errors.js";

/** The exports of assembly/lp. Arrays are passed as byte offsets. */
export interface Kernels {
  multiply(slices: number, end: number, input: number, output: number): void;
  multiplyMagnitudes(slices: number, end: number, input: number, output: number): void;
  addSlacks(count: number, equations: number, sign: number, slacks: number, residuals: number): void;
  gatherSlacks(count: number, equations: number, sign: number, slacks: number, residuals: number): void;
  weighResiduals(count: number, left: number, right: number, weights: number): number;
  dot(count: number, a: number, b: number): number;
  addScaled(count: number, factor: number, source: number, target: number): void;
  step(
    count: number,
    lower: number,
    upper: number,
    metric: number,
    x: number,
    y: number,
    gradient: number,
    lipschitz: number,
    t: number,
    momentum: number,
    next: number,
    nextY: number,
    sums: number,
  ): void;
}

const PAGE_BYTES = 65536;
const MOST_BYTES = 2 ** 32 - PAGE_BYTES;
const ALIGNMENT = 16;

let compiled: WebAssembly.Module | undefined;

/** The bytes that a block takes in a workspace: kernels work on whole pairs of doubles. */
export function paddedBytes(bytes: number): number {
  return Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
}

/**
 * An instance of the kernels with a memory of its own, which goes when the workspace does. The memory never
 * grows, so the arrays that it hands out stay valid.
 */
export class Workspace {
  readonly kernels: Kernels;
  readonly buffer: ArrayBuffer;
  private used = 0;

  constructor(bytes: number) {
    if (bytes > MOST_BYTES) {
      const needed = (bytes / 2 ** 30).toFixed(1);
      throw new RestoreError("LIMIT_EXCEEDED", `linear program: needs ${needed} GiB, and the limit is 4 GiB`);
    }
    compiled ??= new WebAssembly.Module(readFileSync(new URL("../../dist/assets/lp.wasm", import.meta.url)));
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
    this.kernels = new WebAssembly.Instance(compiled, { env: { memory } }).exports as unknown as Kernels;
    this.buffer = memory.buffer;
  }

  /** The offset of a new block of zeros. */
  reserve(bytes: number): number {
    const offset = this.used;
    this.used += paddedBytes(bytes);
    return offset;
  }

  doubles(length: number): Float64Array {
    return new Float64Array(this.buffer, this.reserve(8 * length), length);
  }

  integers(values: Int32Array): Int32Array {
    const copy = new Int32Array(this.buffer, this.reserve(values.byteLength), values.length);
    copy.set(values);
    return copy;
  }
}
