import { resolve } from "node:path";
import { CHANNEL_PLACEHOLDER, channelPath, isInstrumentWord } from "../engine/psf/instruments.js";
import { namesPsfFile } from "../engine/psf/spec.js";
import { statOf } from "./paths.js";

/** Whether the `psf` option is a path. A word such as "stars" is one only where `folder` has a file of that name. */
export function isPsfPath(psf: string, folder = "."): boolean {
  return isInstrumentWord(psf) ? statOf(resolve(folder, psf))?.isFile() === true : namesPsfFile(psf);
}

/** The files that the `psf` option reads: none, one, or one for each channel. */
export function psfFiles(psf: string | undefined): string[] {
  if (psf === undefined || !isPsfPath(psf)) return [];
  const files = [channelPath(psf, 1)];
  while (psf.includes(CHANNEL_PLACEHOLDER) && statOf(channelPath(psf, files.length + 1)))
    files.push(channelPath(psf, files.length + 1));
  return files;
}
