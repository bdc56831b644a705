import { meanNoise } from "../analysis/camera.js";
import { combineRuns, type Run } from "../deblur/descend.js";
import { asFloats, colourChannels, cropImage, fullScale, hasAlpha, type RawImage } from "../image.js";
import type { Blur } from "../psf/psf.js";
import { blurSizeOf } from "../psf/size.js";
import { boundsOf } from "../region.js";
import type { SkyRecipe } from "../routes/sky/solve-sky.js";
import type { BlockPlan, Choices } from "../routes/stack/plan-stack.js";
import { type Block, blender } from "../volume/blocks.js";
import type { BlockRecipe } from "../volume/recipe.js";
import { type Box, type Channel, overlap, readBox, type Volume, within } from "../volume/volume.js";
import { runWithinBudget } from "./budget.js";
import { changesDepth, clippingNotice } from "./depth.js";
import { host } from "./host.js";
import type { Outcome } from "./options.js";
import type { Settings } from "./restore-image.js";
import { runHere } from "./tasks.js";

/** Pages that are solved together, a colour at a time. */
export interface VolumeWork {
  planes: RawImage[];
  blur: Blur;
  /** For each colour. A blank one has none. */
  plans: (BlockPlan<BlockRecipe | SkyRecipe> | undefined)[];
}

export interface RestoredVolume extends Outcome {
  images: RawImage[];
}

/** Threads stay idle rather than take more than this for their blocks. */
const MOST_WORKING_BYTES = 4e9;
/** Roughly the share of the time that goes before the first block. */
const PLANNING_SHARE = 0.02;

export function channelsOf(planes: RawImage[]): Channel[] {
  return Array.from({ length: colourChannels(planes[0]) }, (_, colour) => ({ planes, colour }));
}

export function choicesFor({ data }: RawImage, settings: Settings): Choices {
  const { quality = "balanced", method = "apg", iterations, trace = false, strength = 1, noise } = settings;
  const sigma = typeof noise === "number" ? noise * fullScale(data) : undefined;
  return { effort: { quality, method, iterations, trace }, strength, sigma };
}

/** Solves the blocks of all the volumes side by side. They are the whole volume's blocks, so a crop shows its very voxels. */
export async function restoreVolumes(volumes: VolumeWork[], settings: Settings): Promise<RestoredVolume[]> {
  const { onProgress, signal, oneOfMany } = settings;
  const drafts = volumes.map((volume) => new Draft(volume, settings));
  const jobs = drafts.flatMap((draft) => draft.jobs());
  const bytes = jobs.reduce((most, { plan }) => Math.max(most, plan.bytes), 1);
  const threads = Math.min(settings.threads, Math.ceil(MOST_WORKING_BYTES / bytes));
  const needsWorkers = host().mustStayResponsive || (threads > 1 && (jobs.length > 1 || oneOfMany));
  const workers = needsWorkers ? host().leaseWorkers(threads, signal) : undefined;
  const run = workers?.run ?? runHere;
  let done = 0;
  try {
    onProgress?.({ stage: "solve", fraction: PLANNING_SHARE });
    // One block more than threads is ready when a thread comes free.
    const budget = { maxCount: workers ? threads + 1 : 1, shouldStop: () => signal?.aborted === true };
    await runWithinBudget(jobs, budget, async ({ channel, plan, block, finish }) => {
      await host().nextTurn();
      const samples = readBox(channel, block.observed);
      const keep = within(block.observed, block.kept);
      const { recipe } = plan;
      const { samples: solved, ...blockRun } = await ("stars" in recipe
        ? run("solveSky", { recipe, samples, keep })
        : run("solveBlock", { recipe, samples, keep }));
      finish(solved, blockRun);
      onProgress?.({ stage: "solve", fraction: 1 - (1 - PLANNING_SHARE) * (1 - ++done / jobs.length) });
    });
  } finally {
    workers?.release();
  }
  signal?.throwIfAborted();
  if (jobs.length === 0) onProgress?.({ stage: "solve", fraction: 1 });
  return drafts.map((draft) => draft.result());
}

interface Job {
  channel: Channel;
  plan: BlockPlan<BlockRecipe | SkyRecipe>;
  block: Block;
  finish(samples: Volume, run: Run): void;
}

/** A volume's result. It starts as a copy of the input, so alpha and missing samples stay as they are. */
class Draft {
  readonly #work: VolumeWork;
  readonly #region: Box;
  readonly #images: RawImage[];
  readonly #runs: Run[] = [];
  #isClipped = false;

  constructor(work: VolumeWork, { crop, depth }: Settings) {
    const { left, top, width, height } = crop ?? boundsOf(work.planes[0]);
    this.#work = work;
    this.#region = { from: [left, top, 0], to: [left + width, top + height, work.planes.length] };
    this.#images = work.planes.map((plane) => {
      if (!changesDepth(plane, depth) || plane.data instanceof Float32Array)
        return cropImage(plane, { left, top, width, height });
      return asFloats(crop ? cropImage(plane, crop) : plane);
    });
  }

  jobs(): Job[] {
    let count = 0;
    return channelsOf(this.#work.planes).flatMap((channel) => {
      const plan = this.#work.plans[channel.colour];
      const blend = blender(this.#region, (box, samples) => this.#write(box, samples, channel.colour));
      return (plan?.blocks ?? [])
        .filter(({ kept }) => overlap(kept, this.#region))
        .map((block): Job => {
          const index = count++;
          const finish = (samples: Volume, run: Run) => {
            blend(block, samples);
            this.#runs[index] = run;
          };
          return { channel, plan: plan as Job["plan"], block, finish };
        });
    });
  }

  result(): RestoredVolume {
    const { planes, blur, plans } = this.#work;
    const cameras = plans.flatMap((plan) => plan?.recipe.camera ?? []);
    const white = fullScale(planes[0].data);
    const { trace, ...run } = combineRuns(this.#runs);
    const common = {
      images: this.#images,
      blur,
      blurSize: blurSizeOf(blur),
      confidence: null,
      trace: trace.map((point, iteration) => ({ iteration, ...point })),
    };
    if (cameras.length === 0) {
      const notices = ["it is blank, so there is nothing to undo"];
      return {
        ...common,
        status: "unchanged",
        noise: null,
        linear: null,
        prior: null,
        iterations: 0,
        stopReason: null,
        notices,
      };
    }
    return {
      ...common,
      ...run,
      status: "restored",
      linear: false,
      prior: "classic",
      noise: meanNoise(cameras[0]) / white,
      camera: { gain: cameras[0].gain, offset: cameras[0].offset },
      notices: this.#isClipped ? [clippingNotice(0, white)] : [],
    };
  }

  #write(box: Box, { width, data: values }: Volume, colour: number): void {
    const { from, to } = within(this.#region, box);
    let next = 0;
    for (const image of this.#images.slice(from[2], to[2])) {
      const { data, channels } = image;
      const top = data instanceof Float32Array ? undefined : fullScale(data);
      const toAlpha = hasAlpha(image) ? channels - 1 - colour : 0;
      for (let y = from[1]; y < to[1]; y++) {
        let at = (y * image.width + from[0]) * channels + colour;
        for (const end = next + width; next < end; next++, at += channels) {
          if (!Number.isFinite(data[at]) || (toAlpha && data[at + toAlpha] === 0)) continue;
          if (top && values[next] > top + 0.5) this.#isClipped = true;
          data[at] = top ? Math.min(top, Math.max(0, values[next])) + 0.5 : values[next];
        }
      }
    }
  }
}
