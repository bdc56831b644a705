import { RestoreError } from "../checks/errors.js";
import { checkRules } from "../checks/rules.js";
import { formatOfPath, isPdfPath } from "../io/formats.js";
import { FILE_RULES } from "../jobs/options.js";
import { VERSION } from "../threads/package.js";
import { abortable } from "./abort.js";
import { call } from "./call.js";
import { rememberFile, toPath } from "./input.js";
import type { Restored } from "./restoring.js";
import type { OutputFormat, RestoreResult, SaveOptions } from "./types.js";

const SAVE_RULES = { quality: FILE_RULES.outputQuality };

/** `input` is the file that the picture came from, if that is known. */
export function resultOf(
  { pages, provenance, notices: first }: Restored,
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
      formatOf(output);
      const order = { ...saving(options), output, input };
      note(await abortable(undefined, (stop) => call("save", order, stop)));
    },
    async toBuffer(wanted, options) {
      const order = {
        ...saving(options),
        format: wanted === undefined ? undefined : formatOf(`picture.${wanted}`, JSON.stringify(wanted)),
      };
      const { data, notices } = await abortable(undefined, (stop) => call("encode", order, stop));
      note(notices);
      return Buffer.from(data.buffer);
    },
  };
  if (provenance.picture) rememberFile(result, provenance.picture);
  return result;
}

function formatOf(name: string, culprit = name): OutputFormat {
  const format = isPdfPath(name) ? "pdf" : formatOfPath(name);
  if (format) return format;
  throw new RestoreError(
    "INVALID_OPTION",
    `${culprit}: the format must be png, jpeg, tiff, webp, avif, fits, dng or pdf`,
  );
}
