// Back from a reduced picture to full size, by Catmull-Rom cubics.
import type { Plane } from "../../wasm/memory.js";

/** For each pixel of a run, four blocks and their weights. */
interface Cubics {
  blocks: Int32Array;
  weights: Float32Array;
}

function cubicsOf(first: number, count: number, reduction: number, lastBlock: number): Cubics {
  const [blocks, weights] = [new Int32Array(4 * count), new Float32Array(4 * count)];
  for (let pixel = 0; pixel < count; pixel++) {
    const position = (first + pixel + 0.5) / reduction - 0.5;
    const before = Math.floor(position);
    const t = position - before;
    const u = 1 - t;
    for (let tap = 0; tap < 4; tap++)
      blocks[4 * pixel + tap] = Math.min(lastBlock, Math.max(0, before + tap - 1));
    weights.set(
      [-0.5 * t * u * u, 1 + t * t * (1.5 * t - 2.5), 1 + u * u * (1.5 * u - 2.5), -0.5 * u * t * t],
      4 * pixel,
    );
  }
  return { blocks, weights };
}

function mixRows(samples: Float32Array, { blocks, weights }: Cubics, out: Float32Array): void {
  const { length } = out;
  const [a, b, c, d] = blocks.map((row) => row * length);
  const [p, q, r, s] = weights;
  for (let x = 0; x < length; x++)
    out[x] = p * samples[a + x] + q * samples[b + x] + r * samples[c + x] + s * samples[d + x];
}

function mixColumns(row: Float32Array, { blocks, weights }: Cubics, out: Float32Array): void {
  for (let x = 0, at = 0; x < out.length; x++, at += 4) {
    out[x] =
      weights[at] * row[blocks[at]] +
      weights[at + 1] * row[blocks[at + 1]] +
      weights[at + 2] * row[blocks[at + 2]] +
      weights[at + 3] * row[blocks[at + 3]];
  }
}

/** Gives full-size rows of a reduced plane, `width` pixels from `left`. Each row overwrites the last. */
export function interpolator(
  plane: Plane,
  left: number,
  width: number,
  reduction: number,
): (y: number) => Float32Array {
  const across = cubicsOf(left, width, reduction, plane.width - 1);
  const [between, line] = [new Float32Array(plane.width), new Float32Array(width)];
  return (y) => {
    mixRows(plane.samples, cubicsOf(y, 1, reduction, plane.height - 1), between);
    mixColumns(between, across, line);
    return line;
  };
}
