import { isCameraRawPath } from "../formats.js";
import { Directory, unlessCutOff } from "../tiff/directory.js";
import { PHOTOMETRIC, SUBFILE, TAG } from "../tiff/tags.js";

const RAW_PHOTOMETRICS: number[] = [PHOTOMETRIC.colourFilterArray, PHOTOMETRIC.linearRaw];

/** Most makers' raw files are TIFFs, whose first directory is only a preview. */
export function isRawTiff(file: Uint8Array, fileName = ""): boolean {
  if (isCameraRawPath(fileName)) return true;
  const first = unlessCutOff(() => new Directory(file));
  if (!first) return false;
  const isPreview = ((first.number(TAG.subfileType) ?? 0) & SUBFILE.reducedCopy) !== 0;
  return (
    first.entries.has(TAG.dngVersion) ||
    (isPreview && first.entries.has(TAG.subDirectories)) ||
    RAW_PHOTOMETRICS.includes(first.number(TAG.photometric) ?? 0)
  );
}
