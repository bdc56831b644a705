import { createHash } from "node:crypto";
import { RestoreError } from "../checks/errors.js";
import type { RawImage } from "../engine/image.js";
import type { RestoredPage } from "../engine/pipeline/options.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import {
  accessOf,
  defaultFormat,
  encodePicture,
  type FileRecord,
  isPdfPath,
  joinParts,
  narrowest,
  type PdfPicture,
  type Picture,
  readPdf,
  writeAtomically,
  writePicture,
} from "../io/index.js";
import type { Parts } from "../io/parts.js";
import { refuseClashes } from "../jobs/outputs/clashes.js";
import { checkWritable, makeFolderFor } from "../jobs/paths.js";
import { exactFormat } from "./exact-format.js";
import type { OutputFormat } from "./types.js";

/** All that saving needs besides the pages. */
export interface Provenance extends Partial<Pick<Settings, "threads" | "crop" | "depth" | "voxel">> {
  /** Without its pages. Absent for raw samples and for a PDF. */
  picture?: Picture;
  /** The document, and for each page the index of its picture there. */
  pdf?: { bytes: Uint8Array; indices: number[] };
  /** Of the input's pages, if they were left alone: it tells whether the caller has edited them since. */
  digest?: string;
  record: FileRecord;
}

interface Saving {
  pages: RestoredPage[];
  provenance: Provenance;
  quality?: number;
}

export function digestOf(images: RawImage[]): string {
  const hash = createHash("sha256");
  for (const { data, width, height, channels } of images)
    hash.update(`${[width, height, channels]}`).update(data);
  return hash.digest("hex");
}

function writingOf({ pages, provenance, quality }: Saving) {
  const { picture, digest, pdf: _, ...rest } = provenance;
  const images = pages.map(({ image }) => image);
  const unchanged = digest !== undefined && digest === digestOf(images);
  return { images, picture, options: { ...rest, quality, unchanged, outcomes: pages } };
}

/** The pictures that were left alone keep their bytes. */
async function pdfParts({ pages, provenance: { pdf, record }, quality }: Saving): Promise<Parts> {
  if (!pdf) throw new RestoreError("INVALID_OPTION", "a PDF is written only from a PDF");
  const restore = async ({ index }: PdfPicture) => {
    const { status, image } = pages[pdf.indices.indexOf(index)];
    return status === "restored" ? image : undefined;
  };
  return (await readPdf(pdf.bytes)).rewritten({ restore, record: () => record, quality });
}

export async function encode(
  saving: Saving & { format?: OutputFormat },
): Promise<{ data: Uint8Array; notices: string[] }> {
  const { images, picture, options } = writingOf(saving);
  const format =
    saving.format ?? (saving.provenance.pdf ? "pdf" : picture ? defaultFormat(picture) : exactFormat(images));
  if (format === "pdf") return { data: await joinParts(await pdfParts(saving)), notices: [] };
  return encodePicture(format, images, picture, options);
}

/** It replaces the file that it is told to, but never `input`. Returns notices of what the format could not hold. */
export async function save(saving: Saving & { output: string; input?: string }): Promise<string[]> {
  const { output, input } = saving;
  if (input) {
    refuseClashes([
      { path: input, role: "the input", access: "read" },
      { path: output, role: "the result", access: "write" },
    ]);
  }
  checkWritable(output);
  const parts = isPdfPath(output) && (await pdfParts(saving));
  await makeFolderFor(output);
  const access = narrowest(input ? await accessOf(input) : undefined, saving.provenance.picture?.access);
  if (parts) return writeAtomically(output, parts, access).then(() => []);
  const { images, picture, options } = writingOf(saving);
  return writePicture(output, images, picture, { ...options, access });
}
