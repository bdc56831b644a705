import { spanInside } from "../analysis/borders.js";
import { Lattice } from "../analysis/lattice.js";
import { cropWithGaps, FOREIGN } from "../gaps/gaps.js";
import {
  asFloats,
  cropImage,
  fullScale,
  hasAlpha,
  pasteImage,
  type RawImage,
  type Region,
} from "../image.js";
import { combineRuns, type Run } from "../problem/descend.js";
import { blurSizeOf } from "../psf/size.js";
import { boundsOf } from "../region.js";
import type { Choices, Pass, TileJob, TileResult } from "../routes/route.js";
import type { Recipe } from "../routes/solve-tile.js";
import { Seams } from "../tiles/seams.js";
import type { Tile } from "../tiles/tiles.js";
import { type Box, boxOf, regionOf, sharedBox, within } from "../volume/volume.js";
import { changesDepth } from "./depth.js";
import type { Outcome, RestoreOptions } from "./options.js";
import type { Preparation } from "./request.js";

/** One tile of one pass. */
export interface Piece {
  pass: Pass<Recipe>;
  seams: Seams;
  tile: Tile;
  /** What the result needs of it. */
  keep: Box;
  /** Once it is solved. */
  run?: Run;
}

export interface Drafting extends Pick<RestoreOptions, "crop" | "depth"> {
  /** Find the blur and plan, but solve nothing: each page comes back as it is, with the status that it would have. */
  dryRun?: boolean;
  /** A measurement's planes turn to floats as soon as they pass white. */
  keepsPeaks?: boolean;
}

/** The restoration of a page, or of a volume's planes, as far as it has come. */
export class Draft {
  readonly preparation: Preparation;
  /** They start as a copy of the input, so alpha and what is not data stay as they are. */
  readonly images: RawImage[];
  /** They are the whole picture's tiles, so a crop shows its very pixels. */
  readonly pieces: Piece[];
  readonly #inputs: RawImage[];
  readonly #region: Box;
  /** The tiles come as floats, so that every caller gets the same samples, whether or not it keeps the peaks. */
  readonly #isUnrounded: boolean;
  /** The result has whole numbers, as the input has, but they may pass white. */
  readonly #mayOutgrow: boolean;

  constructor(
    preparation: Preparation,
    inputs: RawImage[],
    { crop, depth, dryRun, keepsPeaks = false }: Drafting,
  ) {
    const plan = dryRun ? null : preparation.plan;
    this.preparation = preparation;
    this.#inputs = inputs;
    this.#region = boxOf(crop ?? boundsOf(inputs[0]), inputs.length);
    this.images = inputs.map((input) => {
      const part = crop ? cropImage(input, crop) : input;
      const image = plan && changesDepth(input, depth) ? asFloats(part) : part;
      return plan && image === input ? { ...input, data: input.data.slice() } : image;
    });
    const isFloat = this.image.data instanceof Float32Array;
    this.#isUnrounded = isFloat || holdsCounts(plan, inputs);
    this.#mayOutgrow = keepsPeaks && this.#isUnrounded && !isFloat;
    this.pieces = (plan?.passes ?? []).flatMap((pass) => {
      const seams = new Seams(this.#region);
      return pass.tiles.flatMap((tile) => {
        const keep = sharedBox(tile.kept, this.#region);
        return keep ? [{ pass, seams, tile, keep }] : [];
      });
    });
  }

  /** A flat picture's only plane. */
  get image(): RawImage {
    return this.images[0];
  }

  /** Where a box of the input lies in the result. */
  placeOf(box: Box): Region {
    return regionOf(within(this.#region, box));
  }

  jobFor({ pass: { recipe, colour }, tile, keep }: Piece, choices: Choices): TileJob<Recipe> {
    const { from, to } = tile.covered;
    const source = this.#inputs
      .slice(from[2], to[2])
      .map((input, i) => cropWithGaps(input, this.preparation.gaps?.[from[2] + i], regionOf(tile.covered)));
    return {
      recipe,
      choices,
      tile,
      source,
      colour,
      keep,
      isUnrounded: this.#isUnrounded,
    };
  }

  /** Returns the places of the result that this makes final. */
  accept(piece: Piece, { planes: solved, ...run }: TileResult): Region[] {
    piece.run = run;
    return piece.seams.add(piece.tile, solved).map(({ box, planes }) => {
      for (const [i, plane] of planes.entries()) {
        const z = box.from[2] + i;
        if (this.#mayOutgrow && reaches(plane, fullScale(this.#inputs[z].data) + 0.5))
          this.images[z] = asFloats(this.images[z]);
        this.#write(plane, z, box, piece.pass.colour);
      }
      return this.placeOf(box);
    });
  }

  outcome(): Outcome {
    const { blur, plan, notices, confidence = null, regions = [] } = this.preparation;
    const { iterations, stopReason, trace } = combineRuns(this.pieces.flatMap(({ run }) => run ?? []));
    const white = fullScale(this.#inputs[0].data);
    return {
      status: plan ? "restored" : "unchanged",
      blur,
      blurSize: blurSizeOf(blur),
      confidence,
      regions,
      noise: plan?.noise ?? null,
      ...(plan && white > 1 && holdsCounts(plan, this.#inputs) && { noiseCounts: plan.noise * white }),
      linear: plan?.linear ?? null,
      prior: plan?.prior ?? null,
      ...(plan?.camera && { camera: plan.camera }),
      iterations,
      stopReason: iterations > 0 ? stopReason : null,
      trace: trace.map((point, iteration) => ({ iteration, ...point })),
      notices,
    };
  }

  /** Puts solved colours into plane `z`, from `colour` on, wherever it has data. */
  #write(solved: RawImage, z: number, box: Box, colour = 0): void {
    const [image, marks] = [this.images[z], this.preparation.gaps?.[z]];
    const { data, channels } = image;
    const { data: values, channels: colours } = solved;
    const { borders = [], mix } = this.preparation.plan ?? {};
    const place = this.placeOf(box);
    const isWhole = !(data instanceof Float32Array);
    const isRounded = values instanceof Float32Array && (isWhole || this.#mayOutgrow);
    const top = isWhole ? fullScale(data) : Infinity;
    if (isWhole && !isRounded && colours === channels && borders.length === 0 && !marks && !mix) {
      pasteImage(solved, image, place);
      return;
    }
    const toAlpha = hasAlpha(image) ? channels - 1 - colour : 0;
    const [left, right] = [box.from[0], box.to[0]];
    const [lattice, shares] = [
      mix && new Lattice(this.#inputs[z], mix),
      new Float32Array(place.width).fill(1),
    ];
    for (let y = 0; y < place.height; y++) {
      if (mix) lattice?.readRow(mix.values, box.from[1] + y, left, shares);
      const [start, end] = spanInside(borders, box.from[1] + y, left, right);
      let at = ((place.top + y) * image.width + place.left + start - left) * channels + colour;
      let from = (y * place.width + start - left) * colours;
      for (let x = start; x < end; x++, at += channels, from += colours) {
        if (marks?.[(box.from[1] + y) * this.#inputs[z].width + x] === FOREIGN) continue;
        const share = shares[x - left];
        if (share === 0) continue;
        if (toAlpha && !(data[at + toAlpha] > 0)) continue;
        if (!Number.isFinite(colours === 1 ? data[at] : data[at] + data[at + 1] + data[at + 2])) continue;
        for (let c = 0; c < colours; c++) {
          const value =
            share < 1 ? data[at + c] + share * (values[from + c] - data[at + c]) : values[from + c];
          data[at + c] =
            isRounded || (isWhole && share < 1) ? Math.min(top, Math.max(0, Math.floor(value + 0.5))) : value;
        }
      }
    }
  }
}

/** Eight bits of a flat picture were made to be looked at. */
function holdsCounts(plan: Preparation["plan"], inputs: RawImage[]): boolean {
  return plan?.isMeasurement === true && (inputs.length > 1 || inputs[0].data instanceof Uint16Array);
}

function reaches({ data }: RawImage, level: number): boolean {
  for (let at = 0; at < data.length; at++) if (data[at] >= level) return true;
  return false;
}
