import { areIdentical } from "../compare/identical.js";
import { RestoreError } from "../engine/errors.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { defaultFormat, encodePicture, formatOfPath, outputFormat, writePicture } from "../io/index.js";
import { refuseClashes } from "../jobs/clashes.js";
import { checkWritable, makeFolderFor } from "../jobs/paths.js";
import { exactFormat } from "./exact-format.js";
import { type LoadedInput, toPath } from "./input.js";
import type { RestoredPage, RestoreResult } from "./types.js";

export function resultOf(
  input: LoadedInput,
  restored: RestoredPage[],
  psfNotices: string[],
  { threads, crop, depth }: Pick<Settings, "threads" | "crop" | "depth">,
): RestoreResult {
  const { path } = input;
  const source = input.picture && { ...input.picture, pages: [] };
  // An unchanged page gets samples of its own, so that editing the result leaves the caller's alone.
  const pages = restored.map((page) =>
    page.status === "unchanged" ? { ...page, image: { ...page.image, data: page.image.data.slice() } } : page,
  );
  const images = pages.map(({ image }) => image);
  // Kept only where saving might copy the input's file, which spares a JPEG another generation.
  const untouched = source && pages.every(({ status }) => status === "unchanged") ? input.pages : undefined;
  const writeOptions = () => ({
    threads,
    crop,
    depth,
    outcomes: pages,
    unchanged: untouched?.every((page, at) => areIdentical(page, images[at])),
  });

  const notices: string[] = [];
  const note = (more: string[]) =>
    void notices.push(...new Set(more.filter((notice) => !notices.includes(notice))));
  note([...psfNotices, ...(source?.notices ?? []), ...pages.flatMap((page) => page.notices)]);

  return {
    ...pages[0],
    pages,
    notices,
    async toFile(target) {
      const output = toPath(target);
      await prepareOutput(output, path);
      note(await writePicture(output, images, source, writeOptions()));
    },
    async toBuffer(wanted = source ? defaultFormat(source.format) : exactFormat(images)) {
      const format = formatOfPath(`picture.${wanted}`);
      if (!format) {
        throw new RestoreError(
          "INVALID_OPTION",
          `the format must be png, jpeg, tiff, webp, avif or fits, not ${JSON.stringify(wanted)}`,
        );
      }
      const encoded = await encodePicture(format, images, source, writeOptions());
      note(encoded.notices);
      return encoded.data;
    },
  };
}

async function prepareOutput(output: string, input: string | undefined): Promise<void> {
  outputFormat(output);
  if (input) {
    refuseClashes([
      { path: input, role: "the input", access: "read" },
      { path: output, role: "the result", access: "write" },
    ]);
  }
  checkWritable(output);
  await makeFolderFor(output);
}
