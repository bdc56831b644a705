import type { RawImage, Region } from "../image.js";
import { Fft } from "../wasm/fft.js";
import { Plane, scoped } from "../wasm/memory.js";
import { fromOpponent, toOpponent } from "../wasm/pointwise.js";
import { Windows } from "../wasm/windows.js";
import { combineRuns, descend, type Run } from "./descend.js";
import { doubtMisfits } from "./fidelity/doubt.js";
import { CHROMA_LIFT } from "./fidelity/fidelity.js";
import { glareOf, hidesLight } from "./fidelity/saturation.js";
import { pictureObjective } from "./objective.js";
import { blurOperator } from "./operator/blur-operator.js";
import type { Workspace } from "./prior/layer.js";
import type { Recipe } from "./recipe.js";
import type { Effort } from "./route/effort.js";
import { type Part, splitIntoParts } from "./route/parts.js";
import { type Stage, stagesOf } from "./start/schedule.js";
import { improveStart } from "./start/start.js";
import { planeReader } from "./tiles/read-planes.js";
import { dropRim, fillUnobserved } from "./tiles/unobserved.js";
import { writePlanes } from "./tiles/write-planes.js";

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

/** A flat picture fits exactly, and log f needs f > 0: this share of the noise's own misfit is added. */
const FLOOR_SHARE = 1e-3;

/** `adjust` lets a benchmark measure what each part of the effort adds. */
export function solveTile(
  { recipe, source, frame, keep }: TileJob,
  adjust = (effort: Effort): Effort => effort,
): TileResult {
  const { psf, levels, reduction } = recipe;
  return scoped(() => {
    const observation = planeReader(source, levels, reduction)(frame);
    const { values, weights, colours } = observation;
    const isWhole = !weights.layers(colours)[0].samples.includes(0);
    for (const [i, plane] of values.layers(colours).entries()) {
      if (!isWhole) fillUnobserved(plane, weights.layers(colours)[i]);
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
    if (hasHiddenLight && recipe.noise.isRough) doubtMisfits(observation, workspace, recipe.noise.sigmas[0]);
    const x = new Plane(values.width, values.height);
    x.copyFrom(values);
    if (colours === 3) toOpponent(x, CHROMA_LIFT);
    const runs = splitIntoParts(x, observation, hasHiddenLight, recipe, workspace).map((planned) => {
      const part = { ...planned, effort: adjust(planned.effort) };
      const stages = stagesOf(part.effort.rounds, part.effort.pace, part.layers, glare);
      // Where only the rim is unobserved and nothing rings far, its errors die out before the core.
      const isRimHarmless = isWhole && !hasHiddenLight && recipe.damage !== "ringing";
      return solvePart(
        part,
        isRimHarmless ? stages.map((stage) => ({ ...stage, refinements: 0 })) : stages,
        recipe,
        workspace,
      );
    });
    if (colours === 3) fromOpponent(x, CHROMA_LIFT);
    return { ...combineRuns(runs), pixels: writePlanes(x, frame, source, keep, levels, reduction) };
  });
}

function solvePart(
  { x, layers, observation, fidelity, effort }: Part,
  stages: Stage[],
  { solver }: Recipe,
  workspace: Workspace,
): Run {
  improveStart(x, layers, observation, workspace, stages);
  return scoped(() => {
    const { sigma } = layers[0];
    const priors = layers.map((layer, i) =>
      effort.prior(workspace.windows, x.layers(layers.length)[i], layer),
    );
    const objective = pictureObjective(workspace.blur, fidelity, priors, FLOOR_SHARE * x.length * sigma ** 2);
    return descend(x, objective, sigma, effort, solver);
  });
}
