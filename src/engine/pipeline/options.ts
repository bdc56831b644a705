import type { Method, StopReason } from "../../solver/solve.js";
import type { RawImage, Region } from "../image.js";
import type { Blur, PsfMatrix } from "../psf/psf.js";
import type { Quality } from "../routes/route.js";
import type { Voxel } from "../volume/volume.js";
import type { Depth } from "./depth.js";

export type { PsfMatrix, Quality };

export interface Progress {
  /** Finding the blur, then restoring. */
  stage: "estimate" | "solve";
  /** How much of the whole job is done, from 0 to 1. */
  fraction: number;
}

export interface RestoreOptions {
  /** "auto" (the default), a family to estimate within, a model such as "disk:4", a file's path, a matrix, or a result's `blur`. */
  psf?: string | PsfMatrix | Blur;
  /** Find one blur for all the pages, and not one for each. */
  sameBlur?: boolean;
  /** "auto" (the default), "poisson", or sigma as a fraction of full scale (float pictures: in their own units). */
  noise?: "auto" | "poisson" | number;
  quality?: Quality;
  /** More detail above 1, smoother below. */
  strength?: number;
  /** "learned" lets a network guide the solve, and "classic" does not. "auto" (the default) decides from the picture. */
  prior?: "auto" | "learned" | "classic";
  /** Whether the blur was one of linear light, or of the stored values. By default the picture decides. */
  linear?: boolean;
  /** Find and undo the blur in these parts only. Each has its own. */
  regions?: Region[];
  /** The same for the white of a picture of the same size. With `regions`, it narrows them. */
  mask?: RawImage;
  /** How much of the result to mix into the input: from 0 to 1, the default. */
  amount?: number;
  /** Restore and return this region only. */
  crop?: Region;
  /** A stack's voxel size in nanometres, where its file does not say. */
  voxel?: Voxel;
  /** A calibrated camera: the samples' units to a photon, and their level in the dark. */
  gain?: number;
  offset?: number;
  /** The result's samples. By default they are the input's, or floats if a measurement outgrows those. */
  depth?: Depth;
  method?: Method;
  /** Run exactly this many solver iterations on every tile, in place of the stop rule. */
  iterations?: number;
  /** Record f and the potential at each iteration. */
  trace?: boolean;
  threads?: number;
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

export interface TracePoint {
  iteration: number;
  f: number;
  potential: number;
}

/** What was found and done for one page. */
export interface Outcome {
  /** "unchanged" when there was nothing to undo: the pixels are then exactly the input's. */
  status: "restored" | "unchanged";
  /** Null when no blur was found. */
  blur: Blur | null;
  /** The blur's root-mean-square radius in pixels, over the whole frame. 0 when no blur was found. */
  blurSize: number;
  /** From 0 to 1: how likely the result is plainly better than the input. Null unless the blur was searched for. */
  confidence: number | null;
  /** The blurred parts of a partly sharp picture: those that were restored, or else those worth trying, the best first. */
  regions: Region[];
  /** The noise's sigma, in the units of the `noise` option. Null when unchanged. */
  noise: number | null;
  /** For a measurement in whole numbers: the same in those numbers. */
  noiseCounts?: number;
  /** Whether it was deblurred in linear light, and with which prior. Null when unchanged. */
  linear: boolean | null;
  prior: "learned" | "classic" | null;
  /** For stacks, star fields and a calibrated camera: the samples' units to a photon, and the level at which light starts. */
  camera?: { gain: number; offset: number };
  /** For a plane of a volume: its channel and time, all of its pages, counted from 0, and its voxels' size. */
  stack?: { name: string; pages: number[]; voxel: Partial<Voxel> };
  /** The most solver iterations that any tile took. */
  iterations: number;
  stopReason: StopReason | null;
  /** Empty unless the `trace` option is set. */
  trace: TracePoint[];
  /** One-line remarks for the user, such as why a picture was left alone. */
  notices: string[];
}

export type RestoredPage = Outcome & { image: RawImage };
