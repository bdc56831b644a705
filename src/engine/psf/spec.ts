import { RestoreError } from "../../checks/errors.js";
import { LIMITS } from "../limits.js";
import { decimalOf, tidy } from "../typed-text.js";
import { namesInstrument } from "./instruments.js";
import type { MeasuredBlur } from "./measured.js";
import { airyPsf, diskPsf, gaussianPsf, modelReach, moffatPsf, motionPsf } from "./models.js";
import type { Blur, BlurFamily, Psf, PsfMatrix } from "./psf.js";
import { trimZeros } from "./trim.js";

interface ResolvedPsf {
  blur: Blur | BlurFamily | "auto";
  notices: string[];
}

export type PsfLoader = (path: string) => Promise<MeasuredBlur>;

interface Formula {
  usage: string;
  /** The parameters in order. All but "degrees" must be positive. */
  parameters: string[];
  /** How many of them may be given. */
  counts: number[];
  reach: (...values: number[]) => number;
  build: (...values: number[]) => Psf;
}

const MODELS = new Map<string, Formula>(
  Object.entries({
    gaussian: {
      usage: "gaussian:SIGMA[,MINOR,DEGREES]",
      parameters: ["sigma", "minor", "degrees"],
      counts: [1, 3],
      reach: modelReach.gaussian,
      build: gaussianPsf,
    },
    disk: {
      usage: "disk:RADIUS",
      parameters: ["radius"],
      counts: [1],
      reach: modelReach.disk,
      build: diskPsf,
    },
    motion: {
      usage: "motion:LENGTH,DEGREES",
      parameters: ["length", "degrees"],
      counts: [2],
      reach: modelReach.motion,
      build: motionPsf,
    },
    airy: {
      usage: "airy:RADIUS",
      parameters: ["radius"],
      counts: [1],
      reach: modelReach.airy,
      build: airyPsf,
    },
    moffat: {
      usage: "moffat:FWHM,BETA",
      parameters: ["fwhm", "beta"],
      counts: [2],
      reach: modelReach.moffat,
      build: moffatPsf,
    },
  }),
);

const ESTIMATED = ["auto", "gaussian", "disk", "motion", "shake", "defocus"] as const;
/** A word and a colon. One letter would be a Windows drive, and a slash makes it a path. */
const MODEL_SYNTAX = /^[a-z]{2,}\s*:[^/\\]*$/;

/** Builds the blur that text such as "disk:4" or "motion:15,30" names. */
export function parseModel(text: string): Blur {
  const fault = (cause: string) => new RestoreError("INVALID_PSF", `PSF ${JSON.stringify(text)}: ${cause}`);
  const [word, ...rest] = tidy(text).split(":");
  const name = canonicalName(word);
  const model = MODELS.get(name);
  if (!model) throw fault(`unknown model; use ${[...MODELS.values()].map(({ usage }) => usage).join(", ")}`);
  const fields = rest
    .join(":")
    .split(",")
    .map((field) => field.trim());
  if (!model.counts.includes(fields.length) || fields.includes(""))
    throw fault(`write it as ${model.usage}, with a decimal point in any fraction`);
  const values = fields.map((field, index) => {
    const parameter = model.parameters[index];
    const value = decimalOf(field);
    if (!Number.isFinite(value)) throw fault(`${parameter} is not a number; write it as ${model.usage}`);
    if (parameter !== "degrees" && value <= 0) throw fault(`${parameter} must be above 0`);
    return value;
  });
  if (!(2 * model.reach(...values) + 1 <= LIMITS.psfSize)) {
    throw new RestoreError(
      "LIMIT_EXCEEDED",
      `PSF ${JSON.stringify(text)}: wider than the limit of ${LIMITS.psfSize} pixels`,
    );
  }
  const psf = model.build(...values);
  if (!psf.data.every(Number.isFinite)) throw fault("its numbers are too extreme to compute");
  return { description: `${name}:${values.join(",")}`, psf: trimZeros(psf) };
}

/** Turns the `psf` option into a blur, or into the family to estimate it within. */
export async function resolvePsf(
  option: string | PsfMatrix | Blur | undefined,
  loadFile: PsfLoader,
): Promise<ResolvedPsf> {
  if (option === undefined) return { blur: "auto", notices: [] };
  if (typeof option !== "string") {
    // A blur that an earlier run returned may have a volume.
    const stack = (option as Blur)?.volume ?? (option as PsfMatrix);
    if ((stack?.depth ?? 1) !== 1) return (await import("./volume/blur.js")).measuredVolume(stack, "matrix");
    const { measuredAgain, measuredBlur } = await import("./measured.js");
    if (!Object(option).psf) return measuredBlur(option as PsfMatrix, "matrix");
    const { blur, notices } = measuredAgain(option as Blur);
    const colours = (option as Blur).colours?.map((own) => measuredAgain(own).blur);
    return { blur: colours ? { ...blur, colours } : blur, notices };
  }
  if (namesPsfFile(option)) return loadFile(option);
  return {
    blur: ESTIMATED.find((family) => family === canonicalName(option)) ?? parseModel(option),
    notices: [],
  };
}

/** Whether `resolvePsf` takes this text for a path. A file named like a model is reached as "./disk". */
export function namesPsfFile(option: string): boolean {
  const name = canonicalName(option);
  return !(
    name === "" ||
    ESTIMATED.some((family) => family === name) ||
    MODELS.has(name) ||
    namesInstrument(option) ||
    MODEL_SYNTAX.test(tidy(option))
  );
}

function canonicalName(word: string): string {
  const name = tidy(word);
  return name === "disc" ? "disk" : name;
}
