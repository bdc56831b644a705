import { readFile, stat } from "node:fs/promises";
import { RestoreError } from "../../engine/errors.js";
import { colourChannels, hasAlpha, type RawImage } from "../../engine/image.js";
import { LIMITS } from "../../engine/limits.js";
import {
  type FieldMatrices,
  type MeasuredBlur,
  measuredBlur,
  measuredField,
} from "../../engine/psf/measured.js";
import type { PsfMatrix } from "../../engine/psf/psf.js";
import { isPicturePath } from "../formats.js";
import { looksLikePicture } from "../signature.js";
import { causeOf } from "../system-error.js";
import { parseField } from "./saved-text.js";
import { decodeText } from "./text/decode.js";
import { parseMatrix } from "./text/matrix.js";

/** Loads a picture, a text matrix or a saved field, whichever the file's content is. */
export async function loadPsf(path: string): Promise<MeasuredBlur> {
  const read = await readMatrix(path);
  return Array.isArray(read) ? measuredField(read, path) : measuredBlur(read, path);
}

async function readMatrix(path: string): Promise<PsfMatrix | FieldMatrices> {
  try {
    if ((await stat(path)).size > LIMITS.psfFileBytes) {
      throw new RestoreError(
        "LIMIT_EXCEEDED",
        `the file is over the limit of ${LIMITS.psfFileBytes / 1e6} MB`,
      );
    }
    const bytes = await readFile(path);
    if (!isPicturePath(path) && !looksLikePicture(bytes)) {
      const text = decodeText(bytes);
      return parseField(text) ?? parseMatrix(text);
    }
    const { pages } = await (await import("../read.js")).decodePicture(bytes);
    if (pages.length > 1)
      throw new Error(`it has ${pages.length} pages, but a PSF is one plane: save the focal one`);
    return lightOf(pages[0]);
  } catch (error) {
    const code =
      error instanceof RestoreError && error.code === "LIMIT_EXCEEDED" ? error.code : "INVALID_PSF";
    const mistyped = (error as NodeJS.ErrnoException).code === "ENOENT" && !/[/\\]|\.[a-z]/i.test(path);
    const advice = mistyped ? "; a model is written like gaussian:1.5, disk:4 or motion:15,30" : "";
    throw new RestoreError(code, `PSF ${path}: ${causeOf(error)}${advice}`, { cause: error });
  }
}

/** The sum of the colours, over black where the picture is transparent. */
function lightOf(image: RawImage): PsfMatrix {
  const { data: samples, width, height, channels } = image;
  if (channels === 1) return image;
  const colours = colourChannels(image);
  const data = new Float64Array(width * height);
  for (let pixel = 0, at = 0; pixel < data.length; pixel++, at += channels) {
    for (let channel = 0; channel < colours; channel++) data[pixel] += samples[at + channel];
    if (hasAlpha(image)) data[pixel] *= samples[at + colours];
  }
  return { width, height, data };
}
