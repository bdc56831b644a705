import type { Source } from "../../analysis/read-planes.js";
import { fromLight } from "../../analysis/transfer-curve.js";
import { allocateLike, colourChannels, fullScale, type RawImage, type Region } from "../../image.js";
import type { Plane } from "../../wasm/memory.js";
import { enlargedRows, sampleStorer } from "../../wasm/samples.js";

/** Every transfer curve is nearly straight in light's fourth root, so this many pieces follow it to a tenth of a 16-bit level. */
const CURVE_PIECES = 2048;

/**
 * The colours of `stack`, whose samples are blocks of `reduction` pixels, as the picture stores them. The region is in
 * pixels from the stack's corner. If `isUnrounded`, they are floats in the same units.
 */
export function writePlanes(
  stack: Plane,
  { image, levels }: Source,
  { left, top, width, height }: Region,
  reduction: number,
  isUnrounded = false,
): RawImage {
  const [{ black, scale, linear, contrast, curve }, white] = [levels, fullScale(image.data)];
  const channels = colourChannels(image);
  const data = allocateLike(isUnrounded ? new Float32Array() : image.data, width * height * channels);
  const out = { data, width, height, channels };
  const encoded = (light: number): number => (linear ? fromLight(light, contrast, curve) : light);
  const storeFloats = ({ samples }: Plane, first: number, y: number, colour: number): void => {
    for (let x = 0; x < width; x++)
      data[(y * width + x) * channels + colour] = encoded(samples[first + x] * scale + black) * white;
  };
  const table = Array.from({ length: linear ? CURVE_PIECES + 1 : 1 }, (_, i) =>
    encoded((i / CURVE_PIECES) ** 4),
  );
  const store = data instanceof Float32Array ? storeFloats : sampleStorer(out, levels, table);
  const colours = stack.layers(channels).map((plane) => enlargedRows(plane, reduction));
  for (let y = 0; y < height; y++)
    for (let colour = 0; colour < channels; colour++) store(colours[colour](top + y), left, y, colour);
  return out;
}
