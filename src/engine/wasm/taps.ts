import type { Taps } from "./fft.js";
import { allocateBytes, kernels, type Plane } from "./memory.js";

interface TapKernels {
  sumTaps(from: number, count: number, taps: number, tapCount: number, out: number): void;
}

/**
 * Direct convolution of planes of one size, whose area is a multiple of 16. Rows run on into each other, and
 * beyond the plane lie zeros: only samples whose taps all fall inside are the 2-D convolution's.
 */
export class TapFilter {
  readonly #wasm = kernels<TapKernels>();
  readonly #count: number;
  readonly #forward: number;
  readonly #backward: number;
  readonly #padded: number;
  #bytes = new Uint8Array(0);

  constructor(taps: Taps, width: number, height: number) {
    const entries = Array.from(taps.data, (weight, i) => {
      const down = Math.floor(i / taps.width) - (taps.height >> 1);
      return { weight, shift: 4 * (down * width + (i % taps.width) - (taps.width >> 1)) };
    }).filter(({ weight }) => weight !== 0);
    const reach = Math.max(...entries.map(({ shift }) => Math.abs(shift)));
    const padding = Math.ceil(reach / 64) * 64;
    this.#count = entries.length;
    this.#padded = allocateBytes(4 * width * height + 2 * padding) + padding;
    this.#forward = allocateBytes(16 * entries.length);
    this.#backward = this.#forward + 8 * entries.length;
    const table = new DataView(this.#wasm.memory.buffer);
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
    if (this.#bytes.length === 0) this.#bytes = new Uint8Array(this.#wasm.memory.buffer);
    this.#bytes.copyWithin(this.#padded, plane.offset, plane.offset + 4 * plane.length);
    this.#wasm.sumTaps(this.#padded, plane.length, table, this.#count, out.offset);
  }
}
