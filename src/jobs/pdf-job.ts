import { RestoreError } from "../checks/errors.js";
import type { Outcome } from "../engine/pipeline/options.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { isPdfPath, joinParts, type PdfPicture, readPdf, writeAtomically } from "../io/index.js";
import type { Parts } from "../io/parts.js";
import {
  type FileJob,
  isWanted,
  type JobInput,
  type LocalOptions,
  prepareForOutput,
  type Restoration,
} from "./file-job.js";
import { maxPixelsOf } from "./options.js";
import { recordOf } from "./outputs/record.js";
import { makeFolderFor } from "./paths.js";
import { pdfRestorer } from "./restore-pdf.js";
import { STANDARD_STREAM, writeStandardOutput } from "./streams.js";

/** Each picture is written as soon as it is restored, so memory does not grow with the pages. */
export async function runPdfJob(
  job: FileJob,
  { content, access }: JobInput,
  options: LocalOptions,
  settings: Settings,
): Promise<Restoration> {
  if (job.output === STANDARD_STREAM ? options.format : !isPdfPath(job.output))
    throw new RestoreError("INVALID_OPTION", "it is a PDF, and can be written only as .pdf");
  const pdf = await readPdf(content, job.input, { maxPixels: maxPixelsOf(options) });
  const restoreOne = await pdfRestorer(pdf, settings, options);
  const outcomes: Outcome[] = [];
  const notices: string[] = [];
  let shown: Restoration["shown"] = { before: [], after: [] };
  const record = () => recordOf(outcomes, options, pdf.record);

  async function restore(placed: PdfPicture) {
    const page = await restoreOne(placed);
    const { image, ...outcome } = page;
    const isRestored = outcome.status === "restored";
    outcomes.push(outcome);
    // A report shows the first that was restored, or else the first.
    if (shown.after.length === 0 || (isRestored && shown.after[0].status !== "restored"))
      shown = { before: placed.picture.pages, after: [page] };
    return isRestored && !options.dryRun ? image : undefined;
  }

  // The first part comes with the first restored picture, or when all have been left alone.
  const parts = (async function* () {
    yield* pdf.rewritten({ restore, record, quality: options.outputQuality });
  })();
  const first = await parts.next();
  async function* allParts(): Parts {
    if (!first.done) yield first.value;
    yield* parts;
    notices.push(...(await prepareForOutput(job, options, { outcomes, record: record(), access })));
  }

  const written = isWanted(outcomes, options) && !options.dryRun;
  if (written) {
    options.beforeWrite?.();
    if (job.output === STANDARD_STREAM) await writeStandardOutput(await joinParts(allParts()));
    else await makeFolderFor(job.output).then(() => writeAtomically(job.output, allParts(), access));
  }
  return { outcomes, shown, written, notices: [...pdf.notices(), ...notices] };
}
