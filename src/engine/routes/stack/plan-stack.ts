import { RestoreError } from "../../../checks/errors.js";
import { type Calibration, type Camera, findCamera, sampleBlocks } from "../../analysis/camera.js";
import { LIMITS } from "../../limits.js";
import type { RoughnessWeights } from "../../problem/prior/roughness.js";
import { coreOf, reachHolding } from "../../psf/volume/shape.js";
import { layTiles, sharedCuts } from "../../tiles/tiles.js";
import { type Channel, sizeOf, type Triple, triple, type Volume } from "../../volume/volume.js";
import { type Imaging, tileBytes } from "../photons.js";
import type { Pass } from "../route.js";
import { photonsPerPoint } from "./detail.js";

export interface StackRecipe extends Imaging {
  route: "stack";
  prior: RoughnessWeights;
  /** Of the PSF's core, in voxels. */
  widths: Triple;
}

/** The prior's weight where the PSF is a voxel wide and a typical point has one photon. Set on simulated cells. */
const PRIOR_WEIGHT = 1.8e-3;
/** Voxels cannot hold detail that is narrower than this, however narrow the PSF is. */
const LEAST_WIDTH = 2;
/** Optics blur more along the depth than cells are smooth along it. */
const AXIAL_SMOOTHNESS = 0.5;
/** The unknowns go on for as many planes as hold this share of the PSF's light, up to a limit that time sets. */
const AXIAL_MARGIN = { light: 0.75, most: 12 };
/**
 * Opposite edges share the margin, so it must keep the haze of a bright edge from a dark one. It is the PSF's reach
 * within these bounds, or so many widths of its core if that is more.
 */
const LATERAL_MARGIN = { least: 24, most: 48, widths: 6 };
/** Neighbouring blocks share a margin's worth of samples, and so many more. */
const SHARED_BEYOND_MARGIN = 8;
/** A block's unknowns, unless the PSF needs more: the widest of these FFT sizes that keeps a thread under 400 MB. */
const BLOCK = { sides: [360, 288, 256], planes: 128, voxels: 8.4e6 };
/** A block is at least this many times what it shares with a neighbour. */
const LEAST_BLOCK = 3;

/** Undefined if the stack is blank. */
export function planStack(channel: Channel, psf: Volume, known: Calibration): Pass<StackRecipe> | undefined {
  const core = coreOf(psf);
  const camera = findCamera(sampleBlocks(channel), core.haze, known);
  if (!camera) return undefined;
  const widths = triple((axis) => Math.max(LEAST_WIDTH, core.widths[axis]));
  const width = Math.max(widths[0], widths[1]);
  const reach = Math.min(LATERAL_MARGIN.most, Math.max(psf.width, psf.height) / 2);
  const lateralMargin = Math.ceil(Math.max(LATERAL_MARGIN.least, reach, LATERAL_MARGIN.widths * width));
  const axialMargin = Math.min(
    reachHolding(psf, AXIAL_MARGIN.light) + 1,
    Math.max(AXIAL_MARGIN.most, Math.ceil(widths[2])),
  );
  const points = photonsPerPoint(channel, psf, width / 2, camera);
  const prior = priorFor(widths, points, camera);
  const recipe = { route: "stack" as const, psf, camera, lateralMargin, axialMargin, prior, widths };

  const size = sizeOf(channel);
  const margins = [lateralMargin, lateralMargin, 2 * axialMargin];
  const shared = triple((axis) => margins[axis] + SHARED_BEYOND_MARGIN);
  const planes = Math.min(BLOCK.planes, size[2] + margins[2]);
  const side = BLOCK.sides.find((one) => one * one * planes <= BLOCK.voxels) ?? Math.min(...BLOCK.sides);
  const most = [side, side, BLOCK.planes];
  const cuts = size.map((total, axis) =>
    sharedCuts(total, Math.max(most[axis] - margins[axis], LEAST_BLOCK * shared[axis]), shared[axis]),
  );
  // A lone block is halved for a second core.
  const longer = size[0] > size[1] ? 0 : 1;
  if (cuts.every(({ count }) => count === 1) && size[longer] >= (2 * LEAST_BLOCK - 1) * shared[longer])
    cuts[longer] = sharedCuts(size[longer], size[longer] - 1, shared[longer]);
  const tiles = layTiles(size, cuts);
  const bytes = tileBytes(tiles[0], recipe);
  if (bytes > LIMITS.blockBytes) {
    throw new RestoreError(
      "LIMIT_EXCEEDED",
      `a PSF ${Math.round(width)} voxels wide needs blocks over the limit of ${LIMITS.blockBytes / 1e9} GB; bin the stack first`,
    );
  }
  return { recipe, tiles, colour: channel.colour, bytes };
}

/**
 * A bend is measured over the PSF's width, so that finer voxels give the same picture. The weight falls as the
 * signal-to-noise ratio of a typical point rises.
 */
function priorFor(widths: Triple, photons: number, { typical, shift, mean }: Camera): RoughnessWeights {
  const axial = AXIAL_SMOOTHNESS * widths[2] ** 2;
  const bend = widths[0] ** 2 + widths[1] ** 2 + axial;
  const photonShare = typical / (typical + shift);
  return {
    weight: PRIOR_WEIGHT * bend ** 2 * Math.sqrt(photonShare / photons),
    floor: mean / 100,
    axialShare: axial / bend,
  };
}
