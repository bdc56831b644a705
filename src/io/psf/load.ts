import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { RestoreError } from "../../checks/errors.js";
import { colourChannels, hasAlpha, type RawImage } from "../../engine/image.js";
import { LIMITS } from "../../engine/limits.js";
import {
  type FieldMatrices,
  type MeasuredBlur,
  measuredBlur,
  measuredField,
} from "../../engine/psf/measured.js";
import type { PsfMatrix } from "../../engine/psf/psf.js";
import type { Voxel } from "../../engine/volume/volume.js";
import { decodePicture } from "../decode.js";
import { isPicturePath } from "../formats.js";
import { stacksIn } from "../origin.js";
import type { Picture } from "../picture.js";
import { SHARP_CODECS } from "../sharp-codecs.js";
import { looksLikePicture } from "../signature.js";
import { causeOf } from "../system-error.js";
import { parseField } from "./field.js";
import { decodeText } from "./lines.js";
import { parseMatrix } from "./matrix.js";

/** Loads a picture, a text matrix or a saved field, whichever the file's content is. */
export async function loadPsf(path: string): Promise<MeasuredBlur> {
  const read = await readMatrix(path);
  if (Array.isArray(read)) return measuredField(read, path);
  const { voxel, ...matrix } = read;
  if (!matrix.depth) return measuredBlur(matrix, path);
  return (await import("../../engine/psf/volume/blur.js")).measuredVolume(matrix, path, voxel);
}

type Measurement = PsfMatrix & { voxel?: Partial<Voxel> };

async function readMatrix(path: string): Promise<Measurement | FieldMatrices> {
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
    const picture = await decodePicture(bytes, SHARP_CODECS, { fileName: basename(path) });
    if (picture.pages.length > 1) return stackOf(picture);
    const matrix = lightOf(picture.pages[0]);
    return picture.metadata[0].fits?.runsUpward ? withCentreCountedUpward(matrix) : matrix;
  } catch (error) {
    const code =
      error instanceof RestoreError && error.code === "LIMIT_EXCEEDED" ? error.code : "INVALID_PSF";
    const mistyped = (error as NodeJS.ErrnoException).code === "ENOENT" && !/[/\\]|\.[a-z]/i.test(path);
    const advice = mistyped ? "; a model is written like gaussian:1.5, disk:4 or motion:15,30" : "";
    throw new RestoreError(code, `PSF ${path}: ${causeOf(error)}${advice}`, { cause: error });
  }
}

function stackOf(picture: Picture): Measurement {
  const [stack, ...others] = stacksIn(picture);
  if (others.length > 0) {
    const cause = `its pages are ${others.length + 1} channels or times, but a PSF is one plane or one stack of planes`;
    throw new Error(`${cause}; for a PSF a channel, put {channel} in the name`);
  }
  const planes = stack.pages.map((page) => lightOf(picture.pages[page]));
  const [{ width, height }] = planes;
  if (planes.some((plane) => plane.width !== width || plane.height !== height))
    throw new Error("its pages differ in size");
  const data = new Float32Array(width * height * planes.length);
  for (const [z, plane] of planes.entries()) data.set(plane.data, z * width * height);
  return { width, height, depth: planes.length, data, voxel: stack.voxel };
}

/** Of an even number of rows, the centre is the later of the middle two in the file, which is the upper one here. */
function withCentreCountedUpward({ width, height, data: rows }: PsfMatrix): PsfMatrix {
  const added = 1 - (height % 2);
  const data = new Float64Array(width * (height + added));
  data.set(rows, added * width);
  return { width, height: height + added, data };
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
