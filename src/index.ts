export { RestoreError, type RestoreErrorCode } from "./checks/errors.js";
export type { CompareResult } from "./compare/options.js";
export type { RawImage } from "./engine/image.js";
export type { Progress } from "./engine/pipeline/options.js";
export type { Blur, Psf } from "./engine/psf/psf.js";
export { compare } from "./library/compare.js";
export { estimateBlur } from "./library/estimate-blur.js";
export { restore } from "./library/restore.js";
export type {
  BlurEstimate,
  CompareOptions,
  EstimateOptions,
  ImageInput,
  RestoredPage,
  RestoreOptions,
  RestoreResult,
  SaveOptions,
} from "./library/types.js";
