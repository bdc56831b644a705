// Bindings of assembly/samples: between a picture's own samples and planes, and between pixels and blocks of them.
import { colourChannels, type RawImage, type Region } from "../image.js";
import { callKernel } from "./call.js";
import { allocateBytes, kernels, Plane, rowOf, scoped } from "./memory.js";

/** A float's value is (sample − black) / scale, and a whole sample's is in the `table`. */
export interface Scaling {
  black: number;
  scale: number;
  clipped: number;
  table: Float32Array;
}

/** Samples are brought in about so many `rows` at a time: in one piece, if under so many bytes of each row are not needed. */
const STRIP = { rows: 16, mostSkipped: 8000 };

/**
 * Writes the means of a region's blocks of `side` pixels, and their weights, into each colour of two stacks from the sample
 * `first` on. Returns whether all those weights are 1.
 */
export function readBlocks(
  image: RawImage,
  { left, top, width, height }: Region,
  side: number,
  { black, scale, clipped, table }: Scaling,
  { values, weights }: Record<"values" | "weights", Plane>,
  first: number,
): boolean {
  const [{ data, channels }, bytes] = [image, image.data.BYTES_PER_ELEMENT];
  const [line, used] = [image.width, width].map((pixels) => bytes * channels * pixels);
  const stride = line - used < STRIP.mostSkipped ? line : used;
  const [most, gap] = [side * Math.ceil(STRIP.rows / side), (4 * values.length) / colourChannels(image)];
  return scoped(() => {
    const [strip, entries] = [allocateBytes(most * stride), rowOf(table)];
    const [heap, samples] = [
      new Uint8Array(kernels().memory.buffer),
      new Uint8Array(data.buffer, data.byteOffset),
    ];
    let isWhole = 1;
    for (let y = 0; y < height; y += most) {
      const [rows, start] = [Math.min(most, height - y), (top + y) * line + bytes * channels * left];
      const together = stride === line ? rows : 1;
      for (let row = 0; row < rows; row += together) {
        const from = start + row * line;
        heap.set(samples.subarray(from, from + (together - 1) * line + used), strip + row * stride);
      }
      const at = 4 * (first + (y / side) * values.width);
      const source = [bytes, strip, stride, width, rows, channels, side, entries, black, scale, clipped];
      isWhole &= callKernel(
        "readBlocks",
        ...source,
        values.offset + at,
        weights.offset + at,
        4 * values.width,
        gap,
      );
    }
    return isWhole === 1;
  });
}

/** `gain` times the sum of each 2×2 samples, in a new plane. */
export function summedCells(plane: Plane, gain: number): Plane {
  const out = new Plane(plane.width / 2, plane.height / 2);
  callKernel("sumCells", plane, plane.width, plane.height, gain, out);
  return out;
}

/** A periodic plane at a whole multiple of its size. */
export function enlargeInto(plane: Plane, out: Plane): void {
  scoped(() => {
    const [{ width, height }, line] = [plane, new Plane(plane.width + 8)];
    for (let y = 0; y < out.height; y++)
      callKernel(
        "enlargeRow",
        plane,
        width,
        height,
        out.width / width,
        y,
        line,
        out.offset + 4 * y * out.width,
      );
  });
}

/** Gives the rows of a periodic plane at `factor` times its size. Each may overwrite the last. */
export function enlargedRows(plane: Plane, factor: number): (y: number) => Plane {
  if (factor === 1) return (y) => plane.part(1, y);
  const [line, row] = [new Plane(plane.width + 8), new Plane(factor * plane.width)];
  return (y) => {
    callKernel("enlargeRow", plane, plane.width, plane.height, factor, y, line, row);
    return row;
  };
}

/**
 * Makes a function that rounds the samples of a row, from `left` on, into one colour of row `y` of `out`, whose colours must
 * come in order. Light is value · scale + black. A `curve` of several entries encodes it, by its fourth root.
 */
export function sampleStorer(
  { data, width, channels }: RawImage,
  { scale, black }: Pick<Scaling, "scale" | "black">,
  curve: number[],
): (row: Plane, left: number, y: number, colour: number) => void {
  const [bytes, table] = [data.BYTES_PER_ELEMENT, rowOf(curve)];
  const [step, samples] = [bytes * channels, new Uint8Array(data.buffer)];
  const line = allocateBytes(step * width);
  return ({ offset }, left, y, colour) => {
    const [from, to] = [offset + 4 * left, line + bytes * colour];
    callKernel("storeSamples", from, width, scale, black, table, curve.length - 1, bytes, step, to);
    if (colour === channels - 1)
      samples.set(new Uint8Array(kernels().memory.buffer, line, step * width), y * step * width);
  };
}
