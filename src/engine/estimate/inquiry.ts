// One picture's evidence, and the blur that it points to.
import type { Subject } from "../analysis/subject.js";
import { psfErrorOf, type Reading } from "../network/search/head.js";
import type { Blur } from "../psf/psf.js";
import { psfError } from "../psf/psf-error.js";
import { spreadOf } from "../psf/taps.js";
import { appraise } from "./appraise.js";
import { defocusOf, depthMapOf, variesWithDepth } from "./defocus/defocus.js";
import { type MeasuredModel, type ModelFamily, measuredModel, modelsLike } from "./models.js";
import { hasSharpParts, type Scouting } from "./scouting.js";
import { Search, type SearchOptions } from "./search/search.js";
import { bestGaussian, gaussianBlur } from "./spectral/parametric.js";
import { type View, viewsOf } from "./spectral/view.js";

export interface Answer {
  blur: Blur;
  /** The head's last, if the blur rests on the search alone. */
  reading?: Reading;
}

/**
 * The scout's chance of a shake: under the first the spectra are read before any search, and under the second the focus is mapped.
 * Over the third a round PSF may be a roll's, and over the last a PSF that is only near a round model stays as it was drawn.
 */
const SHAKE_CHANCE = { spectra: 0.5, map: 0.3, roll: 0.7, sure: 0.9 };
/**
 * Distances from the search's PSF, in that PSF's own errors as the head reads them. An ellipse stands for it `alone`. A disc
 * that the spectra show has `agreed` with it, and then the focus is not mapped. Any model that is round, or that the spectra
 * have `measured`, may be further off, unless it is `straight`. A PSF that is far from any disc is a `path`.
 */
const DISTANCE = { alone: 0.5, straight: 1, agreed: 1.5, measured: 3, path: 9 };
/** A Gaussian cannot ring, so it is taken unless a disc is this many times as near. */
const GAUSSIAN_FAVOUR = 1.5;
/** A Gaussian that is too wide does harm, and a paper's texture makes one so. Its spread is at most these times the search's and the scout's. */
const MOST_WIDENING = { drawn: 1.35, scouted: 1.2 };
/** A search that ends with a larger reading of its error does not overrule the scout. */
const SURE_ERROR = 0.5;
/**
 * A map of the focus is rough under a small disc, and one large disc rings wherever it is wrong. So at this `spread` the map must
 * promise as much gain as one PSF, and for each factor of e above it this much `less`. The search draws a crop of two depths
 * as a knot, so the same goes for a `path`, but only up to this much less.
 */
const MAP = { spread: 1.85, less: 0.15, path: 0.08 };

/** What the search drew, beside the models that are most like it. */
interface Drawing {
  reading: Reading;
  models: Record<ModelFamily, Blur>;
  from: Record<ModelFamily, number>;
  distanceTo(blur: Blur): number;
}

function drawingOf({ psf, reading }: Search): Drawing {
  const distanceTo = (blur: Blur): number => psfError(blur.psf, psf) / psfErrorOf(reading);
  const models = modelsLike(psf);
  const [disk, gaussian, motion] = [models.disk, models.gaussian, models.motion].map(distanceTo);
  return { reading, models, from: { disk, gaussian, motion }, distanceTo };
}

/** A hand never draws a quite straight line, so a motion must be nearer than a round model. */
const bearsOut = ({ from, distanceTo }: Drawing, { isPlain, family, blur }: MeasuredModel): boolean =>
  (isPlain && (family !== "gaussian" || from.gaussian < from.disk)) ||
  distanceTo(blur) < (family === "motion" ? DISTANCE.straight : DISTANCE.measured);

/** Each part is worked out when it is first needed. Holds WASM memory: use it within one `scoped` call. */
export class Inquiry {
  readonly subject: Subject;
  readonly scout: Scouting;
  readonly #options: SearchOptions;
  readonly #views: View[][] = [];
  readonly #models = new Map<View[], ReturnType<typeof measuredModel>>();
  #search?: Search;

  constructor(subject: Subject, scout: Scouting, options: SearchOptions) {
    this.subject = subject;
    this.scout = scout;
    this.#options = options;
  }

  get search(): Search {
    this.#search ??= new Search(this.subject, this.scout, this.#options);
    return this.#search;
  }

  get isLight(): boolean {
    return this.#search?.isLight ?? this.#options.linear ?? this.subject.isCompressed;
  }

  get views(): View[] {
    const { isLight, subject } = this;
    this.#views[Number(isLight)] ??= [
      ...viewsOf(isLight ? subject.light : subject.luminance, subject.survey),
    ];
    return this.#views[Number(isLight)];
  }

  get #measured(): ReturnType<typeof measuredModel> {
    const { views } = this;
    if (!this.#models.has(views)) this.#models.set(views, measuredModel(this.subject, this.scout, views));
    return this.#models.get(views);
  }

  /** Whether the spectra hold only noise, or shading. */
  get isBlank(): boolean {
    return this.#measured === "blank";
  }

  shake(mayVary: boolean): Answer {
    return { blur: this.search.shake(mayVary), reading: this.search.reading };
  }

  /** Undefined if the picture shows no detail. */
  anyBlur(mayVary: boolean): Answer | undefined {
    const early = this.scout.shake < SHAKE_CHANCE.spectra ? this.#measured : undefined;
    if (early === "blank") return undefined;
    if (early?.isPlain) return early;
    const drawing = drawingOf(this.search);
    const { reading, from } = drawing;
    const nearest = Math.min(...Object.values(from));
    const isSurelyShaken = this.scout.shake > SHAKE_CHANCE.sure;
    if (isSurelyShaken && reading.error > SURE_ERROR) return this.shake(mayVary);
    const focus = this.#focus(drawing, early, mayVary);
    if (focus) return focus;
    const measured = early ?? (nearest < DISTANCE.measured ? this.#measured : undefined);
    if (measured === "blank") return undefined;
    if (measured && bearsOut(drawing, measured)) return measured;
    const round = isSurelyShaken && nearest > DISTANCE.alone ? undefined : this.#roundModel(drawing);
    if (round && this.scout.shake < SHAKE_CHANCE.roll) return { blur: round, reading };
    // Near its pivot a roll is a small round blur.
    const shake = this.shake(mayVary);
    return round && !shake.blur.field ? { blur: round, reading } : shake;
  }

  /** The disc that the spectra have `measured`, or a map of the focus, unless the search has drawn a path. */
  #focus(drawing: Drawing, measured: MeasuredModel | undefined, mayVary: boolean): Answer | undefined {
    const { subject, scout } = this;
    const { reading, from, models, distanceTo } = drawing;
    const disc = measured?.family === "disk" ? measured : undefined;
    if (disc && distanceTo(disc.blur) < DISTANCE.agreed) return disc;
    const isSure = reading.error < SURE_ERROR;
    // A shake that is out of focus too looks defocused to the scout, but no depth draws a streak.
    if (isSure && from.motion < from.disk) return undefined;
    const isPath = isSure && from.disk > DISTANCE.path;
    if (!mayVary || scout.shake >= SHAKE_CHANCE.map || hasSharpParts(scout)) return isPath ? undefined : disc;
    const [map, isNearDisc] = [depthMapOf(subject, scout), from.disk <= DISTANCE.measured];
    if (!variesWithDepth(map) && isNearDisc) return disc;
    const [uniform, field] = [measured?.blur ?? models.disk, defocusOf(map)];
    const mapBeats = (blur: Blur, mostLess = Infinity): boolean =>
      appraise(subject, blur).gain - appraise(subject, field).gain <
      Math.min(mostLess, MAP.less * Math.log(spreadOf(blur.psf) / MAP.spread));
    if (!isNearDisc && !mapBeats({ description: "shake", psf: this.search.psf }, MAP.path)) return undefined;
    if (mapBeats(uniform)) return { blur: field };
    return measured || isNearDisc ? { blur: uniform } : undefined;
  }

  /** Grain and JPEG leave specks in a round blur. A straight motion is never guessed, since it must be exact. */
  #roundModel({ from, models }: Drawing): Blur | undefined {
    const isNearDisc = from.disk < DISTANCE.measured;
    if (isNearDisc && GAUSSIAN_FAVOUR * from.disk < from.gaussian) return models.disk;
    const isGaussian = from.gaussian < (isNearDisc ? DISTANCE.measured : DISTANCE.alone);
    return isGaussian ? this.#gaussianLike(models.gaussian) : undefined;
  }

  /** The search draws a Gaussian too narrow, so the spectra's is taken if it is only a little wider. Grain spoils that one. */
  #gaussianLike(drawn: Blur): Blur {
    const measured = this.views.length > 0 ? gaussianBlur(bestGaussian(this.views)) : drawn;
    const ratio = spreadOf(measured.psf) / spreadOf(drawn.psf);
    const blur = ratio > 1 && ratio < MOST_WIDENING.drawn ? measured : drawn;
    const share = (MOST_WIDENING.scouted * this.scout.spread) / spreadOf(blur.psf);
    return share < 1 ? modelsLike(blur.psf, share).gaussian : blur;
  }
}
