// The entry of a thread that does one library call at a time: it decodes, directs the engine, and encodes.
import { once } from "node:events";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import type { Source } from "../compare/source.js";
import type { RawImage } from "../engine/image.js";
import { checkOptions } from "../engine/pipeline/check-options.js";
import { provideHost } from "../engine/pipeline/host.js";
import type { Progress, RestoreOptions } from "../engine/pipeline/options.js";
import { restorePages } from "../engine/pipeline/restore-pages.js";
import { blurSizeOf } from "../engine/psf/size.js";
import { readPicture } from "../io/index.js";
import { readMask } from "../jobs/mask-file.js";
import { maxPixelsOf } from "../jobs/options.js";
import { recordOf } from "../jobs/record.js";
import { restorePicture } from "../jobs/restore-picture.js";
import { movable } from "../threads/copies.js";
import { NODE_HOST } from "../threads/host.js";
import { Moved, serve, type Tell } from "../threads/serve.js";
import { digestOf, encode, type Provenance, save } from "./saving.js";
import type { BlurEstimate, CompareOptions, EstimateOptions, InputOptions } from "./types.js";

/** Progress; or a wish for so many solver threads, with the port on which a task waits for one of them. */
export type Note = { progress: Progress } | { threads: number; port?: MessagePort };

type Plain<Options> = Omit<Options, "signal" | "onProgress">;

/** The solver's threads belong to the caller's thread, so that all calls share them. */
function borrowSolvers(tell: Tell<Note>): void {
  provideHost({
    ...NODE_HOST,
    leaseWorkers(threads) {
      tell({ threads });
      return {
        async run(name, input) {
          const { port1: here, port2: there } = new MessageChannel();
          here.postMessage({ name, input });
          tell({ threads, port: there }, [there]);
          const [{ output }] = await once(here, "message");
          return output;
        },
        release() {},
      };
    },
  });
}

async function load(source: Source, options: InputOptions) {
  if (typeof source !== "string" && "pages" in source) return { pages: source.pages, picture: undefined };
  const picture = await readPicture(source, undefined, { maxPixels: maxPixelsOf(options) });
  return { pages: picture.pages, picture };
}

async function maskFrom(source: Source, options: InputOptions): Promise<RawImage> {
  return typeof source !== "string" && "pages" in source
    ? source.pages[0]
    : readMask(source, maxPixelsOf(options));
}

const CALLS = {
  async restore(
    input: { source: Source; mask?: Source; options: Plain<RestoreOptions & InputOptions> },
    tell: Tell<Note>,
  ) {
    borrowSolvers(tell);
    const { maxMegapixels, ...plain } = input.options;
    const mask = input.mask === undefined ? undefined : await maskFrom(input.mask, { maxMegapixels });
    const options = { ...plain, mask: typeof input.mask === "string" ? input.mask : mask };
    const checked = await checkOptions({ ...plain, mask, onProgress: (progress) => tell({ progress }) });
    const { settings } = checked;
    const { pages: before, picture } = await load(input.source, { maxMegapixels });
    const pages = await (picture
      ? restorePicture(picture, settings, options)
      : restorePages(before, settings));
    const isUntouched = pages.every(({ status }) => status === "unchanged");
    const provenance: Provenance = {
      // The file itself is kept only where saving might copy it, which spares a JPEG another generation.
      picture: picture && { ...picture, pages: [], original: isUntouched ? picture.original : undefined },
      digest: picture && isUntouched ? digestOf(before) : undefined,
      record: recordOf(pages, options, picture?.record),
      threads: settings.threads,
      crop: settings.crop,
      depth: settings.depth,
    };
    const notices = [...checked.notices, ...(picture?.notices ?? [])];
    return movable({ pages, provenance, notices });
  },

  async estimateBlur(
    { source, options }: { source: Source; options: Plain<EstimateOptions> },
    tell: Tell<Note>,
  ) {
    borrowSolvers(tell);
    const { findBlur } = await import("../engine/estimate/find-blur.js");
    const { pages, picture } = await load(source, options);
    const { blur, confidence, notices } = await findBlur(pages[0], {
      family: options.family,
      linear: options.linear,
    });
    const estimate: BlurEstimate = {
      blur,
      blurSize: blurSizeOf(blur),
      confidence: confidence ?? null,
      notices: [...(picture?.notices ?? []), ...notices],
    };
    return new Moved(estimate, []);
  },

  async compare({
    sources: [expected, actual],
    options,
  }: {
    sources: Source[];
    options: Plain<CompareOptions>;
  }) {
    const { compareSources } = await import("../compare/compare.js");
    return new Moved(await compareSources(expected, actual, options), []);
  },

  encode: async (input: Parameters<typeof encode>[0]) => movable(await encode(input)),
  save: async (input: Parameters<typeof save>[0]) => new Moved(await save(input), []),
};

export type Calls = typeof CALLS;

serve(CALLS);
