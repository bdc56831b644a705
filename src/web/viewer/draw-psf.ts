import { pasteImage, type RawImage } from "../../engine/image.js";
import { boundsOfPsfs, psfAt } from "../../engine/psf/field.js";
import type { Blur, Psf } from "../../engine/psf/psf.js";

/** Shows a PSF's faint wings, which a linear scale would leave black. */
const PSF_GAMMA = 0.6;
/** A field is shown by its PSFs at this many places each way, with this many pixels between them. */
const GRID = { places: 5, gap: 2 };

export function drawPsf({ width, height, data }: Psf): RawImage {
  const peak = data.reduce((a, b) => Math.max(a, b));
  const shown = Uint8Array.from(data, (value) => Math.round(255 * (value / peak) ** PSF_GAMMA));
  return { data: shown, width, height, channels: 1 };
}

export function drawBlur({ psf, field }: Blur): RawImage {
  if (!field) return drawPsf(psf);
  const { places, gap } = GRID;
  const psfs = Array.from({ length: places ** 2 }, (_, i) =>
    psfAt(field, ((i % places) + 0.5) / places, (Math.floor(i / places) + 0.5) / places),
  );
  const cell = Math.max(...Object.values(boundsOfPsfs(psfs))) + gap;
  const sheet: RawImage = {
    data: new Uint8Array((places * cell) ** 2),
    width: places * cell,
    height: places * cell,
    channels: 1,
  };
  for (const [i, own] of psfs.entries()) {
    const [left, top] = [
      (i % places) * cell + ((cell - own.width) >> 1),
      Math.floor(i / places) * cell + ((cell - own.height) >> 1),
    ];
    pasteImage(drawPsf(own), sheet, { left, top });
  }
  return sheet;
}
