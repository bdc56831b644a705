import { RestoreError } from "../../checks/errors.js";
import type { RawImage } from "../../engine/image.js";
import type { Blur } from "../../engine/psf/psf.js";
import { peakOf } from "../../engine/psf/trim.js";
import { planeOf } from "../../engine/volume/volume.js";
import type { Access } from "../access.js";
import { writeAtomically } from "../atomic.js";
import { formatOfPath, isPicturePath, isUnsupportedPicturePath } from "../formats.js";
import { type FileRecord, recordText, sealed } from "../record.js";
import { writePicture } from "../write.js";
import { fieldText, psfText } from "./saved-text.js";

interface SaveOptions {
  record?: FileRecord;
  access?: Access;
}

/** Throws unless a PSF can be saved under this name, so that a run can be refused before any work. */
export function checkPsfPath(path: string): void {
  const format = formatOfPath(path);
  if (
    isUnsupportedPicturePath(path) ||
    (isPicturePath(path) && !["png", "tiff", "fits"].includes(format ?? ""))
  ) {
    throw new RestoreError(
      "INVALID_OPTION",
      `${path}: a PSF cannot be saved exactly in that format; use .txt, .csv, .png, .tif or .fits`,
    );
  }
}

/**
 * Saves a 16-bit PNG, a float TIFF or FITS or, under any other extension, text that loads back bit for bit. Only text holds a
 * field. Returns a notice of what was left out.
 */
export async function savePsf(
  path: string,
  { psf, field }: Pick<Blur, "psf" | "field">,
  options: SaveOptions = {},
): Promise<string[]> {
  checkPsfPath(path);
  const format = formatOfPath(path);
  if (!format) {
    const separator = /\.csv$/i.test(path) ? "," : "\t";
    const text = field ? fieldText(field, separator) : psfText(psf, separator);
    const { record, access } = options;
    // On the first line, since programs that read the rows may skip just that one.
    const recorded = record ? text.replace("\n", () => `; ${recordText(record)}\n`) : text;
    await writeAtomically(path, sealed([Buffer.from(recorded)]), access);
    return [];
  }
  const peak = peakOf(psf.data);
  const data =
    format !== "png"
      ? Float32Array.from(psf.data)
      : Uint16Array.from(psf.data, (value) => Math.round((value / peak) * 65535));
  await writePicture(path, [{ data, width: psf.width, height: psf.height, channels: 1 }], undefined, options);
  return field
    ? [`the blur varies across the frame, and ${path} holds only its centre; save it as .txt to keep it all`]
    : [];
}

export function checkVolumePsfPath(path: string): void {
  if (!["tiff", "fits"].includes(formatOfPath(path) ?? ""))
    throw new RestoreError("INVALID_OPTION", `${path}: a PSF with depth is saved as .tif or .fits`);
}

/** Saves a PSF that has depth as a stack of floats, with its voxel if that is known. */
export async function saveVolumePsf(
  path: string,
  volume: NonNullable<Blur["volume"]>,
  options: SaveOptions = {},
): Promise<void> {
  checkVolumePsfPath(path);
  const { width, height, depth, voxel: { xy, y, z } = {} } = volume;
  const planeAt = (at: number): RawImage => ({ data: planeOf(volume, at), width, height, channels: 1 });
  await writePicture(
    path,
    Array.from({ length: depth }, (_, at) => planeAt(at)),
    undefined,
    { ...options, voxel: xy && z ? { xy, y, z } : undefined },
  );
}
