import { RestoreError } from "../engine/errors.js";
import { checkRules } from "../engine/rules.js";
import { formatOfPath, outputFormat, type PictureFormat } from "../io/formats.js";
import { FILE_RULES } from "../jobs/options.js";
import { VERSION } from "../threads/package.js";
import { abortable } from "./abort.js";
import { call } from "./call.js";
import { rememberFile, toPath } from "./input.js";
import type { Provenance } from "./saving.js";
import type { RestoredPage, RestoreResult, SaveOptions } from "./types.js";

const SAVE_RULES = { quality: FILE_RULES.outputQuality };

/** `input` is the file that the picture came from, if that is known. */
export function resultOf(
  { pages, provenance, notices: first }: { pages: RestoredPage[]; provenance: Provenance; notices: string[] },
  input: string | undefined,
): RestoreResult {
  const notices: string[] = [];
  const note = (more: string[]) =>
    void notices.push(...new Set(more.filter((notice) => !notices.includes(notice))));
  note([...first, ...pages.flatMap((page) => page.notices)]);
  const saving = (options: SaveOptions = {}) => ({ pages, provenance, ...checkRules(SAVE_RULES, options) });

  const result: RestoreResult = {
    ...pages[0],
    pages,
    notices,
    version: VERSION,
    async toFile(target, options) {
      const output = toPath(target);
      outputFormat(output);
      const order = { ...saving(options), output, input };
      note(await abortable(undefined, (stop) => call("save", order, stop)));
    },
    async toBuffer(wanted, options) {
      const order = { ...saving(options), format: wanted === undefined ? undefined : formatNamed(wanted) };
      const { data, notices } = await abortable(undefined, (stop) => call("encode", order, stop));
      note(notices);
      return Buffer.from(data.buffer);
    },
  };
  if (provenance.picture) rememberFile(result, provenance.picture);
  return result;
}

function formatNamed(name: string): PictureFormat {
  const format = formatOfPath(`picture.${name}`);
  if (format) return format;
  throw new RestoreError(
    "INVALID_OPTION",
    `the format must be png, jpeg, tiff, webp, avif or fits, not ${JSON.stringify(name)}`,
  );
}
