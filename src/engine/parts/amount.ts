import { asFloats, colourChannels, type RawImage } from "../image.js";

/** `amount` of the way from the input to its result, which is of the same size and in the same units. */
export function mixed(input: RawImage, result: RawImage, amount: number): RawImage {
  if (amount === 1) return result;
  const isFloat = result.data instanceof Float32Array;
  const before = (isFloat ? asFloats(input) : input).data;
  const data = result.data.slice();
  const rounding = isFloat ? 0 : 0.5;
  for (let colour = 0; colour < colourChannels(result); colour++) {
    for (let at = colour; at < data.length; at += result.channels) {
      if (Number.isFinite(before[at])) data[at] = before[at] + amount * (data[at] - before[at]) + rounding;
    }
  }
  return { ...result, data };
}
