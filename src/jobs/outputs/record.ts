import { basename } from "node:path";
import type { Outcome } from "../../engine/pipeline/options.js";
import { namesPsfFile } from "../../engine/psf/spec.js";
import type { FileRecord } from "../../io/index.js";
import { VERSION } from "../../threads/package.js";
import { type PictureOptions, pictureOptions } from "../options.js";

/** A PSF's file goes by its name alone, so that no output tells, or depends on, where it lay. */
export function recordedPsf(psf: string | undefined): string | undefined {
  return psf && namesPsfFile(psf) ? basename(psf) : psf;
}

export function recordedOptions(options: PictureOptions): Record<string, unknown> {
  const { psf, mask } = options;
  const named = typeof psf === "object" ? "matrix" : recordedPsf(psf);
  return pictureOptions({
    ...options,
    psf: named,
    mask: typeof mask === "string" ? basename(mask) : mask && "picture",
  });
}

/** What the output says of its making. A restored picture that is passed on untouched goes on saying so. */
export function recordOf(
  pages: Pick<Outcome, "status" | "blur">[],
  options: PictureOptions,
  earlier?: FileRecord,
): FileRecord {
  const restored = pages.find(({ status }) => status === "restored");
  if (!restored && earlier?.content === "restored") return earlier;
  return {
    version: VERSION,
    content: restored ? "restored" : "unchanged",
    psf: recordedPsf(restored?.blur?.description),
    options: recordedOptions(options),
  };
}
