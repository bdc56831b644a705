import { callKernel } from "./call.js";
import type { Taps } from "./fft.js";
import { allocateBytes, kernels, Plane } from "./memory.js";

/**
 * Direct convolution of planes of one size, whose area is a multiple of 16. Rows run on into each other, and
 * beyond the plane lie zeros: only samples whose taps all fall inside are the 2-D convolution's.
 */
export class TapFilter {
  readonly #count: number;
  readonly #forward: number;
  readonly #backward: number;
  readonly #padded: Plane;

  constructor(taps: Taps, width: number, height: number) {
    const entries = Array.from(taps.data, (weight, i) => {
      const down = Math.floor(i / taps.width) - (taps.height >> 1);
      return { weight, shift: 4 * (down * width + (i % taps.width) - (taps.width >> 1)) };
    }).filter(({ weight }) => weight !== 0);
    const reach = Math.max(...entries.map(({ shift }) => Math.abs(shift)));
    const padding = Math.ceil(reach / 64) * 64;
    this.#count = entries.length;
    this.#padded = new Plane(width, height, allocateBytes(4 * width * height + 2 * padding) + padding);
    this.#forward = allocateBytes(16 * entries.length);
    this.#backward = this.#forward + 8 * entries.length;
    const table = new DataView(kernels().memory.buffer);
    for (const [i, { weight, shift }] of entries.entries()) {
      table.setInt32(this.#forward + 8 * i, -shift, true);
      table.setInt32(this.#backward + 8 * i, shift, true);
      table.setFloat32(this.#forward + 8 * i + 4, weight, true);
      table.setFloat32(this.#backward + 8 * i + 4, weight, true);
    }
  }

  convolve(plane: Plane, out: Plane): void {
    this.#sum(plane, this.#forward, out);
  }

  correlate(plane: Plane, out: Plane): void {
    this.#sum(plane, this.#backward, out);
  }

  #sum(plane: Plane, table: number, out: Plane): void {
    this.#padded.copyFrom(plane);
    callKernel("sumTaps", this.#padded, plane.length, table, this.#count, out);
  }
}
