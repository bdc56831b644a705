export { RestoreError, type RestoreErrorCode } from "./errors.js";
export type { RawImage } from "./image.js";
export { estimateBlur } from "./library/estimate-blur.js";
export { restore } from "./library/restore.js";
export type {
  BlurEstimate,
  EstimateOptions,
  ImageInput,
  RestoredPage,
  RestoreResult,
} from "./library/types.js";
export type { Progress, RestoreOptions } from "./pipeline/options.js";
export type { Blur, Psf } from "./psf/psf.js";
