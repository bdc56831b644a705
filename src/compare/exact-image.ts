import { fullScale, type RawImage, type Samples } from "../engine/image.js";

/** A picture with its numbers as the file stores them: doubles, where 32-bit floats would round them. */
export interface ExactImage extends Omit<RawImage, "data"> {
  data: Samples | Float64Array;
}

export function isFloat({ data }: ExactImage): boolean {
  return data instanceof Float32Array || data instanceof Float64Array;
}

export function whiteOf({ data }: ExactImage): number {
  return data instanceof Float64Array ? 1 : fullScale(data);
}
