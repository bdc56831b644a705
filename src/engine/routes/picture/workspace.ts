import type { BlurOperator } from "../../problem/operator/operator.js";
import type { Fft } from "../../wasm/fft.js";
import type { Windows } from "../../wasm/windows.js";

/** The blur of a tile, and the transform that it works with. */
export interface TileBlur {
  fft: Fft;
  blur: BlurOperator;
}

/** The operators that all planes of a tile share on the classic route. */
export interface Workspace extends TileBlur {
  windows: Windows;
}
