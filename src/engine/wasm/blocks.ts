// The binding of assembly/samples/blocks.ts.
import { colourChannels, type RawImage, type Region } from "../image.js";
import { allocateBytes, kernels, Plane, scoped } from "./memory.js";

/** A float's value is (sample − black) / scale, and a whole sample's is in the `table`. */
export interface Scaling {
  black: number;
  scale: number;
  clipped: number;
  table: Float32Array;
}

/** Writes the means of a region's blocks of `side` pixels, and their weights, into each colour of two stacks from the sample `first` on. */
export function readBlocks(
  image: RawImage,
  { left, top, width, height }: Region,
  side: number,
  { black, scale, clipped, table }: Scaling,
  { values, weights }: Record<"values" | "weights", Plane>,
  first: number,
): void {
  const [{ data, channels }, bytes] = [image, image.data.BYTES_PER_ELEMENT];
  const wasm = kernels<{ readBlocks(...values: number[]): void }>();
  const [rowBytes, planeBytes] = [bytes * channels * width, (4 * values.length) / colourChannels(image)];
  scoped(() => {
    const [strip, entries] = [allocateBytes(side * rowBytes), new Plane(table.length)];
    const [heap, samples] = [
      new Uint8Array(wasm.memory.buffer),
      new Uint8Array(data.buffer, data.byteOffset),
    ];
    entries.samples.set(table);
    for (let y = 0, at = 4 * first; y < height; y += side, at += 4 * values.width) {
      const rows = Math.min(side, height - y);
      for (let row = 0; row < rows; row++) {
        const start = bytes * channels * ((top + y + row) * image.width + left);
        heap.set(samples.subarray(start, start + rowBytes), strip + row * rowBytes);
      }
      wasm.readBlocks(
        bytes,
        strip,
        width,
        rows,
        channels,
        side,
        entries.offset,
        black,
        scale,
        clipped,
        values.offset + at,
        weights.offset + at,
        planeBytes,
      );
    }
  });
}
