import { createHash } from "node:crypto";
import type { RawImage } from "../engine/image.js";
import type { RestoredPage } from "../engine/pipeline/options.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import type { PictureFormat } from "../io/formats.js";
import {
  accessOf,
  defaultFormat,
  encodePicture,
  type FileRecord,
  type Picture,
  writePicture,
} from "../io/index.js";
import { refuseClashes } from "../jobs/clashes.js";
import { checkWritable, makeFolderFor } from "../jobs/paths.js";
import { exactFormat } from "./exact-format.js";

/** All that saving needs besides the pages. */
export interface Provenance extends Pick<Settings, "threads" | "crop" | "depth"> {
  /** Without its pages. Absent for raw samples. */
  picture?: Picture;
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
  const { picture, digest, ...rest } = provenance;
  const images = pages.map(({ image }) => image);
  const unchanged = digest !== undefined && digest === digestOf(images);
  return { images, picture, options: { ...rest, quality, unchanged, outcomes: pages } };
}

export function encode(
  saving: Saving & { format?: PictureFormat },
): Promise<{ data: Uint8Array; notices: string[] }> {
  const { images, picture, options } = writingOf(saving);
  const format = saving.format ?? (picture ? defaultFormat(picture) : exactFormat(images));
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
  await makeFolderFor(output);
  const { images, picture, options } = writingOf(saving);
  return writePicture(output, images, picture, {
    ...options,
    access: input ? await accessOf(input) : undefined,
  });
}
