import type { Psf } from "../psf/psf.js";
import { Fft, type Spectrum } from "../wasm/fft.js";
import { Windows } from "../wasm/windows.js";
import { blurOperator } from "./operator/choose.js";
import type { BlurOperator } from "./operator/operator.js";
import type { Size } from "./tiles/tiles.js";

/** The operators that all planes of a tile share. */
export interface Workspace {
  fft: Fft;
  response: Spectrum;
  blur: BlurOperator;
  windows: Windows;
}

export function workspaceFor({ width, height }: Size, psf: Psf): Workspace {
  const fft = new Fft(width, height);
  const response = fft.response(psf);
  return { fft, response, blur: blurOperator(psf, fft, response), windows: new Windows(width, height) };
}
