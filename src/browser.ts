import { RestoreError } from "./checks/errors.js";
import { checkRules } from "./checks/rules.js";
import type { RawImage } from "./engine/image.js";
import { checkOptions } from "./engine/pipeline/check-options.js";
import type { Host } from "./engine/pipeline/host.js";
import type { RestoreOptions as EngineOptions, Outcome } from "./engine/pipeline/options.js";
import { restorePages } from "./engine/pipeline/restore-pages.js";
import { blurOfPage } from "./library/blur-of-page.js";
import { ESTIMATE_RULES } from "./library/estimate-rules.js";
import type { BlurEstimate, EstimateOptions as NodeEstimateOptions } from "./library/types.js";
import { provideBrowserHost } from "./web/workers/host.js";

export type { RestoreErrorCode } from "./checks/errors.js";
export type { Progress } from "./engine/pipeline/options.js";
export type { Blur, Psf } from "./engine/psf/psf.js";
export { type BlurEstimate, RestoreError };

export interface RestoreOptions extends Omit<EngineOptions, "mask"> {
  /** Find and undo the blur only in the white of this picture, which has the input's size. With `regions`, it narrows them. */
  mask?: ImageData;
}

export type EstimateOptions = Omit<NodeEstimateOptions, "maxMegapixels">;

export interface RestoreResult extends Outcome {
  /** In the input's colour space. */
  image: ImageData;
  /** The package's. */
  version: string;
}

/** Filled in by the build. */
declare const VERSION: string;

let started: Promise<Host> | undefined;

/** Deblurs a picture on Web Workers. With no options it finds the blur and the noise, and leaves a sharp picture as it is. */
export async function restore(input: ImageData, options: RestoreOptions = {}): Promise<RestoreResult> {
  const source = copyOf(input);
  const host = await start();
  const { settings, notices } = await checkOptions(
    options?.mask ? { ...options, mask: copyOf(options.mask) } : (options as EngineOptions),
    host,
  );
  const [{ image, ...outcome }] = await restorePages([source], settings);
  const samples = new Uint8ClampedArray(image.data.buffer as ArrayBuffer);
  return {
    ...outcome,
    image: new ImageData(samples, image.width, image.height, { colorSpace: input.colorSpace }),
    notices: [...notices, ...outcome.notices],
    version: VERSION,
  };
}

/** Finds the blur on a Web Worker, and restores nothing. */
export async function estimateBlur(input: ImageData, options: EstimateOptions = {}): Promise<BlurEstimate> {
  const [checked, image] = [checkRules(ESTIMATE_RULES, options), copyOf(input)];
  return blurOfPage(image, checked, await start());
}

/** The engine is a chunk of its own, so that a page which never restores never loads it. */
function start(): Promise<Host> {
  started ??= import("./web/workers/embedded.js").then(
    ({ embeddedKit }) => provideBrowserHost(embeddedKit()),
    (error) => {
      started = undefined;
      throw error;
    },
  );
  return started;
}

/** A copy, since the caller's page goes on running and may draw into its own. */
function copyOf(input: ImageData): RawImage {
  const { data, width, height } = Object(input) as ImageData;
  const isSound = data?.BYTES_PER_ELEMENT === 1 && data.length > 0 && data.length === 4 * width * height;
  if (!isSound) {
    throw new RestoreError(
      "UNSUPPORTED_INPUT",
      "the picture must be an 8-bit ImageData, as a canvas's getImageData gives",
    );
  }
  return { data: new Uint8Array(data), width, height, channels: 4 };
}
