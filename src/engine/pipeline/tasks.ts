import { solveTile } from "../deblur/solve-tile.js";
import type { Finding } from "../estimate/findings.js";
import type { RawImage } from "../image.js";
import type { Blur, BlurFamily } from "../psf/psf.js";
import { tapAt } from "../psf/taps.js";
import { solveSky } from "../routes/sky/solve-sky.js";
import { solveBlock } from "../routes/stack/solve-block.js";
import { type Plan, type PlanOptions, planRestoration } from "./plan.js";

export interface Request {
  image: RawImage;
  blur: Blur | BlurFamily | "auto";
  options: PlanOptions;
}

export interface Preparation extends Finding {
  /** Null when there is nothing to undo. */
  plan: Plan | null;
}

/** Finds the blur, unless it is given, and the noise. */
async function prepare({ image, blur: wanted, options }: Request): Promise<Preparation> {
  const finding: Finding =
    typeof wanted === "string"
      ? (await import("../estimate/find-blur.js")).findBlur(image, {
          family: wanted === "auto" ? undefined : wanted,
          linear: options.linear,
        })
      : { blur: wanted, notices: [] };
  const { blur, notices } = finding;
  if (!blur) return { ...finding, plan: null };
  if ((blur.field?.psfs ?? [blur.psf]).every((psf) => tapAt(psf, 0, 0) === 1)) {
    return {
      ...finding,
      plan: null,
      notices: [...notices, "the PSF is a single pixel, so there is nothing to undo"],
    };
  }
  return { ...finding, plan: planRestoration(image, blur, options) };
}

/** The work that can be done on any thread. Arguments and results are plain data. */
export const TASKS = { prepare, solveTile, solveBlock, solveSky };

export type TaskName = keyof typeof TASKS;
export type TaskInput<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

export async function runHere<Name extends TaskName>(
  name: Name,
  input: TaskInput<Name>,
): Promise<TaskOutput<Name>> {
  return (TASKS[name] as (input: TaskInput<Name>) => TaskOutput<Name> | Promise<TaskOutput<Name>>)(input);
}
