import { RestoreError } from "../checks/errors.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { hasDepth } from "../engine/pipeline/restore-pages.js";
import type { PictureFormat } from "../io/formats.js";
import {
  checkWritableAs,
  defaultFormat,
  encodePicture,
  isPdfPath,
  narrowest,
  outputFormat,
  readPicture,
  writePicture,
} from "../io/index.js";
import { checkVolumePsfPath } from "../io/psf/save.js";
import {
  type FileJob,
  foreseen,
  isWanted,
  type JobInput,
  type LocalOptions,
  prepareForOutput,
  type Restoration,
} from "./file-job.js";
import { maxPixelsOf } from "./options.js";
import { recordOf } from "./outputs/record.js";
import { refuseToReplaceOtherShot } from "./outputs/replace.js";
import { statOf } from "./paths.js";
import { restorePicture } from "./restore-picture.js";
import { STANDARD_STREAM, writeStandardOutput } from "./streams.js";

/** A file of this size will need the workers, and decoding it takes long enough for them to start meanwhile. */
const LARGE_FILE_BYTES = 1_000_000;

export async function runPictureJob(
  job: FileJob,
  input: JobInput,
  options: LocalOptions,
  settings: Settings,
): Promise<Restoration> {
  const { crop, depth, voxel, threads } = settings;
  if (job.psfOutput && hasDepth(settings)) checkVolumePsfPath(job.psfOutput);
  const asked = formatAskedFor(job, options);
  const isLarge = (statOf(job.input)?.size ?? 0) > LARGE_FILE_BYTES;
  const workers = threads > 1 && isLarge ? settings.host.leaseWorkers(threads) : undefined;
  const reading = { maxPixels: maxPixelsOf(options), sidecar: true, output: asked };
  const picture = await readPicture(input.content, job.input, reading).finally(() => workers?.release());
  const format = asked ?? defaultFormat(picture);
  checkWritableAs(format, picture, crop);
  const warnings = await foreseen(refuseToReplaceOtherShot(job, picture, options), options);
  // A volume is never copied, and its file is as large as its samples.
  if (hasDepth(settings)) picture.original = undefined;
  const outcomes = await restorePicture(picture, settings, options);
  settings.signal?.throwIfAborted();

  const written = isWanted(outcomes, options) && !options.dryRun;
  const notices = [...warnings, ...picture.notices];
  if (written) {
    options.beforeWrite?.();
    // A sidecar may be more private than its picture.
    const access = narrowest(input.access, picture.access);
    const record = recordOf(outcomes, options, picture.record);
    notices.push(...(await prepareForOutput(job, options, { outcomes, record, access })));
    const images = outcomes.map(({ image }) => image);
    const unchanged = !crop && outcomes.every(({ status }) => status === "unchanged");
    const how = {
      unchanged,
      crop,
      depth,
      voxel,
      outcomes,
      threads,
      record,
      access,
      quality: options.outputQuality,
    };
    if (job.output === STANDARD_STREAM) {
      const encoded = await encodePicture(format, images, picture, how);
      await writeStandardOutput(encoded.data);
      notices.push(...encoded.notices);
    } else notices.push(...(await writePicture(job.output, images, picture, how)));
  }
  return { outcomes, shown: { before: picture.pages, after: outcomes }, written, notices };
}

function formatAskedFor({ output }: FileJob, { format }: LocalOptions): PictureFormat | undefined {
  if (isPdfPath(output))
    throw new RestoreError("INVALID_OPTION", "it is no PDF, and a PDF is written only from one");
  if (output !== STANDARD_STREAM) return outputFormat(output);
  return format === undefined ? undefined : outputFormat(`name${format}`);
}
