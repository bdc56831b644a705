import { CHANNEL_PLACEHOLDER, channelPath } from "../engine/psf/instruments.js";
import { namesPsfFile } from "../engine/psf/spec.js";
import { statOf } from "./paths.js";

/** The files that the `psf` option reads: none, one, or one for each channel. */
export function psfFiles(psf: string | undefined): string[] {
  if (psf === undefined || !namesPsfFile(psf)) return [];
  const files = [channelPath(psf, 1)];
  while (psf.includes(CHANNEL_PLACEHOLDER) && statOf(channelPath(psf, files.length + 1)))
    files.push(channelPath(psf, files.length + 1));
  return files;
}
