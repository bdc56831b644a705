import type { RawImage, Region } from "../image.js";
import { Fft } from "../wasm/fft.js";
import { Plane, scoped } from "../wasm/memory.js";
import { fromOpponent, multiply, toOpponent } from "../wasm/pointwise.js";
import { Windows } from "../wasm/windows.js";
import { blurOperator } from "./blur-operator.js";
import { combineRuns, descend, type Run } from "./descend.js";
import { CHROMAS, type Effort, LUMA } from "./effort.js";
import {
  CHROMA_LIFT,
  type Fidelity,
  gaussianFidelity,
  inOpponentBasis,
  poissonFidelity,
} from "./fidelity.js";
import { glareOf, hidesLight } from "./highlights.js";
import type { Layer, Workspace } from "./layer.js";
import { describeLayers } from "./layers.js";
import { pictureObjective } from "./objective.js";
import { type Observation, planeReader } from "./read-planes.js";
import type { Recipe } from "./recipe.js";
import { stagesOf } from "./schedule.js";
import { improveStart } from "./start.js";
import { dropRim, fillUnobserved } from "./unobserved.js";
import { writePlanes } from "./write-planes.js";

export interface TileJob {
  recipe: Recipe;
  /** The picture, or as much of it as the tile covers. */
  source: RawImage;
  /** The unknowns, in reduced pixels from the source's corner. */
  frame: Region;
  /** The part to return, in the source's pixels. */
  keep: Region;
}

export interface TileResult extends Run {
  pixels: RawImage;
}

/** One convex problem: a stack of planes, and what was observed of them. */
interface Part {
  x: Plane;
  layers: Layer[];
  observation: Observation;
  fidelity: Fidelity;
  effort: Effort;
}

/** A flat picture fits exactly, and log f needs f > 0: this share of the noise's own misfit is added. */
const FLOOR_SHARE = 1e-3;

export function solveTile({ recipe, source, frame, keep }: TileJob): TileResult {
  const { psf, levels, reduction } = recipe;
  return scoped(() => {
    const observation = planeReader(source, levels, reduction)(frame);
    const { values, weights, colours } = observation;
    for (const [i, plane] of values.layers(colours).entries()) {
      fillUnobserved(plane, weights.layers(colours)[i]);
      dropRim(weights.layers(colours)[i], psf);
    }
    const fft = new Fft(frame.width, frame.height);
    const response = fft.response(psf);
    const workspace = {
      fft,
      response,
      blur: blurOperator(psf, fft, response),
      windows: new Windows(frame.width, frame.height),
    };
    const hasHiddenLight = hidesLight(observation, workspace, recipe.noise.sigmas[0]);
    const glare = glareOf(observation, hasHiddenLight);
    const x = new Plane(values.width, values.height);
    x.copyFrom(values);
    if (colours === 3) toOpponent(x, CHROMA_LIFT);
    const runs = splitIntoParts(x, observation, hasHiddenLight, recipe, workspace).map((part) =>
      solvePart(part, glare, recipe, workspace),
    );
    if (colours === 3) fromOpponent(x, CHROMA_LIFT);
    return { ...combineRuns(runs), pixels: writePlanes(x, frame, source, keep, levels, reduction) };
  });
}

/**
 * Least squares is the same in any orthonormal basis, so luma and the chromas are separate problems, and the
 * chromas can take less work. Clipping and photon noise act on R, G and B, which ties the three into one.
 */
function splitIntoParts(
  x: Plane,
  observation: Observation,
  hasHiddenLight: boolean,
  { noise, quality, damage }: Recipe,
  workspace: Workspace,
): Part[] {
  const { values, weights, colours } = observation;
  const layers = describeLayers(x, colours, noise, workspace);
  const [luma, chroma] = [LUMA[quality][damage], CHROMAS[quality]];
  if (colours === 1 || noise.photons || hasHiddenLight) {
    const fidelity = noise.photons
      ? poissonFidelity(values, weights, noise.photons)
      : gaussianFidelity(values, weights);
    return [
      {
        x,
        layers,
        observation,
        fidelity: colours === 1 ? fidelity : inOpponentBasis(fidelity),
        effort: luma,
      },
    ];
  }
  values.copyFrom(x);
  // What is clipped here is plain white, and counts as observed.
  multiply(weights, weights, weights);
  return layers.map((layer, i) => {
    const own = {
      values: values.layers(colours)[i],
      weights: weights.layers(colours)[0],
      colours: 1,
    } as const;
    const fidelity = gaussianFidelity(own.values, own.weights);
    return {
      x: x.layers(colours)[i],
      layers: [layer],
      observation: own,
      fidelity,
      effort: i === 0 ? luma : chroma,
    };
  });
}

function solvePart(
  { x, layers, observation, fidelity, effort }: Part,
  glare: number,
  { solver }: Recipe,
  workspace: Workspace,
): Run {
  improveStart(x, layers, observation, workspace, stagesOf(effort.rounds, effort.pace, layers, glare));
  return scoped(() => {
    const { sigma } = layers[0];
    const priors = layers.map((layer, i) =>
      effort.prior(workspace.windows, x.layers(layers.length)[i], layer),
    );
    const objective = pictureObjective(workspace.blur, fidelity, priors, FLOOR_SHARE * x.length * sigma ** 2);
    return descend(x, objective, sigma, effort, solver);
  });
}
