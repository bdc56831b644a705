import type { Samples } from "../../engine/image.js";

/** Rows, for one channel or for three. */
export type Matrix = number[][];

export const WHITE = 65535;
/** IEC 61966-2-1. */
export const XYZ_TO_SRGB = [
  [3.2406, -1.5372, -0.4986],
  [-0.9689, 1.8758, 0.0415],
  [0.0557, -0.204, 1.057],
];

export const diagonal = (values: number[]): Matrix =>
  values.map((value, row) => values.map((_, column) => (row === column ? value : 0)));

export const identity = (size: number): Matrix => diagonal(Array(size).fill(1));

export function product(...matrices: Matrix[]): Matrix {
  return matrices.reduce((a, b) =>
    a.map((row) => b.map((_, column) => row.reduce((sum, value, at) => sum + value * b[at][column], 0))),
  );
}

export function inverse(matrix: Matrix): Matrix {
  if (matrix.length === 1) return [[1 / matrix[0][0]]];
  const at = (row: number, column: number) => matrix[row % 3][column % 3];
  const cofactor = (r: number, c: number) =>
    at(r + 1, c + 1) * at(r + 2, c + 2) - at(r + 1, c + 2) * at(r + 2, c + 1);
  const determinant = matrix[0].reduce((sum, value, column) => sum + value * cofactor(0, column), 0);
  return matrix.map((_, row) => matrix.map((_, column) => cofactor(column, row) / determinant));
}

/** A function from 0..1 to 0..1, at each of 16 bits' levels and in them. */
export function tableOf(curve: (value: number) => number): Float32Array {
  return Float32Array.from({ length: WHITE + 1 }, (_, level) => WHITE * curve(level / WHITE));
}

export const toneOfLight = (light: number) =>
  light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055;
export const lightOfTone = (tone: number) =>
  tone <= 0.04045 ? tone / 12.92 : ((tone + 0.055) / 1.055) ** 2.4;

/** Looks each channel up in its table, mixes them, clips, and looks the result up in `after`. `to` may be `from`. */
export function transform(
  from: Samples,
  before: Float32Array[],
  mix: Matrix,
  after: Float32Array,
  to: Uint16Array,
): void {
  const channels = mix.length;
  const weights = Float64Array.from(mix.flat());
  const pixel = new Float64Array(channels);
  for (let at = 0; at < from.length; at += channels) {
    for (let channel = 0; channel < channels; channel++) pixel[channel] = before[channel][from[at + channel]];
    for (let row = 0; row < channels; row++) {
      let sum = 0.5;
      for (let column = 0; column < channels; column++)
        sum += weights[row * channels + column] * pixel[column];
      to[at + row] = after[Math.min(WHITE, Math.max(0, sum)) | 0] + 0.5;
    }
  }
}
