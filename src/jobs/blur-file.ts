import { RestoreError } from "../checks/errors.js";
import type { Size } from "../engine/image.js";
import { LIMITS } from "../engine/limits.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { checkSettingsFit, hasDepth } from "../engine/pipeline/restore-pages.js";
import type { Blur } from "../engine/psf/psf.js";
import { type FileRecord, readPicture, writePicture } from "../io/index.js";
import { blurImage } from "../simulate/blur-image.js";
import { rolledBlur, slantedBlur } from "../simulate/fields.js";
import { VERSION } from "../threads/package.js";
import { checkDestinations } from "./file-job.js";
import { recordedOptions, recordedPsf } from "./outputs/record.js";
import { savePsfs } from "./outputs/saved-psfs.js";
import { isFolder, makeFolderFor } from "./paths.js";
import { planRun } from "./plan/plan.js";
import { STANDARD_STREAM } from "./streams.js";

export interface BlurRequest {
  output: string;
  psf: string;
  seed?: number;
  /** In degrees. */
  roll?: number;
  /** The far side's radius, and its direction in degrees. */
  slant?: [number, number];
  savePsf?: string;
  overwrite?: boolean;
}

function varied(blur: Blur, size: Size, { roll, slant }: BlurRequest): Blur {
  if (roll === undefined && !slant) return blur;
  const near = /^disk:([\d.e+-]+)$/.exec(blur.description)?.[1];
  if (blur.field || (slant && !near)) {
    throw new RestoreError(
      "INVALID_OPTION",
      slant ? "--slant starts from a disc, as in --psf disk:1" : "--roll takes one PSF, not a field",
    );
  }
  const reach = slant
    ? slant[0]
    : (Math.hypot(size.width, size.height) * Math.abs(roll ?? 0) * Math.PI) / 720;
  if (2 * reach + Math.max(blur.psf.width, blur.psf.height) > LIMITS.psfSize) {
    throw new RestoreError(
      "INVALID_OPTION",
      `${slant ? "--slant" : "--roll"} makes a PSF wider than the limit of ${LIMITS.psfSize} pixels`,
    );
  }
  return slant ? slantedBlur(size, Number(near), ...slant) : rolledBlur(size, blur.psf, roll ?? 0);
}

/** Makes a test picture, under the same rules for its output as a restored one. */
export async function blurFile(
  input: string,
  request: BlurRequest,
  settings: Settings & { noise?: number },
): Promise<{ output: string; description: string; notices: string[] }> {
  const { psf, seed = 1 } = request;
  const { blur: given, noise } = settings;
  if (hasDepth(settings)) throw new RestoreError("INVALID_PSF", `PSF "${psf}": to blur, give a flat PSF`);
  if (typeof given === "string") {
    throw new RestoreError("INVALID_PSF", `PSF "${psf}": to blur, give a file, or numbers as in gaussian:2`);
  }
  if (isFolder(input))
    throw new RestoreError("INVALID_OPTION", `${input}: blur takes one picture, not a folder`);
  if ([input, request.output].includes(STANDARD_STREAM))
    throw new RestoreError("INVALID_OPTION", "-: blur takes files, not the standard input or output");
  const picture = await readPicture(input);
  const [job] = planRun({ ...request, inputs: [input] }).jobs;
  const { output, psfOutput } = job;
  await checkDestinations(job, request);

  for (const page of picture.pages) checkSettingsFit(page, settings);
  const blur = varied(given, picture.pages[0], request);
  const pages = picture.pages.map((page, index) =>
    blurImage(page, blur.psf, { noise, seed: seed + index, field: blur.field }),
  );
  await makeFolderFor(output);
  if (psfOutput) await makeFolderFor(psfOutput);
  const { roll, slant } = request;
  const options = { ...recordedOptions({ psf, noise }), seed, roll, slant };
  const record: FileRecord = {
    version: VERSION,
    content: "blurred",
    psf: recordedPsf(blur.description),
    options,
  };
  const psfNotices = psfOutput ? await savePsfs(new Map([[psfOutput, blur]]), record, picture.access) : [];
  const writeNotices = await writePicture(output, pages, picture, { record });
  const notices = [...picture.notices, ...psfNotices, ...writeNotices];
  return { output, description: blur.description, notices };
}
