import type { RawImage } from "../../engine/image.js";
import type { Psf } from "../../engine/psf/psf.js";

/** Shows a PSF's faint wings, which a linear scale would leave black. */
const PSF_GAMMA = 0.6;

export function drawPsf({ width, height, data }: Psf): RawImage {
  const peak = data.reduce((a, b) => Math.max(a, b));
  const shown = Uint8Array.from(data, (value) => Math.round(255 * (value / peak) ** PSF_GAMMA));
  return { data: shown, width, height, channels: 1 };
}
