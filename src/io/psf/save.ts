import { RestoreError } from "../../engine/errors.js";
import type { Psf } from "../../engine/psf/psf.js";
import { peakOf } from "../../engine/psf/trim.js";
import { writeAtomically } from "../atomic.js";
import { formatOfPath, isPicturePath, isUnsupportedPicturePath } from "../formats.js";
import { writePicture } from "../index.js";

/** Throws unless a PSF can be saved under this name, so that a run can be refused before any work. */
export function checkPsfPath(path: string): void {
  const format = formatOfPath(path);
  if (isUnsupportedPicturePath(path) || (isPicturePath(path) && format !== "png" && format !== "tiff")) {
    throw new RestoreError(
      "INVALID_OPTION",
      `${path}: a PSF cannot be saved exactly in that format; use .txt, .csv, .png or .tif`,
    );
  }
}

/** Saves a 16-bit PNG, a float TIFF or, under any other extension, text that loads back bit for bit. */
export async function savePsf(path: string, psf: Psf): Promise<void> {
  checkPsfPath(path);
  const format = formatOfPath(path);
  if (!format) return writeAtomically(path, [Buffer.from(psfText(psf, /\.csv$/i.test(path) ? "," : "\t"))]);
  const peak = peakOf(psf.data);
  const data =
    format === "tiff"
      ? Float32Array.from(psf.data)
      : Uint16Array.from(psf.data, (value) => Math.round((value / peak) * 65535));
  await writePicture(path, [{ data, width: psf.width, height: psf.height, channels: 1 }]);
}

function psfText({ width, height, data }: Psf, separator: string): string {
  const rows = Array.from({ length: height }, (_, y) =>
    data.subarray(y * width, (y + 1) * width).join(separator),
  );
  return `# restore PSF, format 1\n${rows.join("\n")}\n`;
}
