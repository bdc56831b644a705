// One picture's evidence, and the blur that it points to.
import { showsCompression } from "../analysis/compression.js";
import type { Subject } from "../analysis/subject.js";
import { psfErrorOf, type Reading } from "../network/search/head.js";
import type { Blur } from "../psf/psf.js";
import { psfError } from "../psf/psf-error.js";
import { spreadOf } from "../psf/taps.js";
import { appraise } from "./appraise.js";
import { Contest } from "./contest/contest.js";
import { type Entry, NOTHING } from "./contest/entries.js";
import { defocusOf, depthMapOf, variesWithDepth } from "./defocus/defocus.js";
import { hasSharpParts, type Look } from "./look.js";
import { measuredModel, modelsLike } from "./models.js";
import { Search, type SearchOptions } from "./search/search.js";
import { bestGaussian, gaussianBlur } from "./spectral/parametric.js";
import { type View, viewsOf } from "./spectral/view.js";

export interface Answer {
  blur: Blur;
  /** The head's last, if the blur rests on the search alone. */
  reading?: Reading;
}

/**
 * The look's chance of a shake: under the first the spectra are read before any search, and under the second the focus is mapped.
 * Over the third, a search that is lost gives way to the contest.
 */
const SHAKE_CHANCE = { spectra: 0.5, map: 0.3, contest: 0.9 };
/**
 * Distances from the search's PSF, in that PSF's own errors as the head reads them. An ellipse stands for it `alone`. A disc
 * that the spectra show has `agreed` with it, and then the focus is not mapped. Any model that is round, or that the spectra
 * have `measured`, may be further off. A PSF that is far from any disc is a `path`.
 */
const DISTANCE = { alone: 0.5, agreed: 1, measured: 3, path: 9 };
/** A Gaussian cannot ring, so it is taken unless a disc is this many times as near. */
const GAUSSIAN_FAVOUR = 1.5;
const MOST_WIDENING = 1.35;
/** A search that ends with a larger reading of its error does not overrule the look. */
const SURE_ERROR = 0.5;
/** Undoing defocus seldom promises more gain than this, so a PSF that does is a path even near a disc. */
const PATH_GAIN = 0.85;
/**
 * How much more gain than one PSF a field must promise. A roll is slower to restore. The tiles that are appraised lie
 * where the focus is best, and miss most of what a map of it gains.
 */
const FIELD_LEAD = { roll: 0.015, depth: -0.12 };

/** Each part is worked out when it is first needed. Holds WASM memory: use it within one `scoped` call. */
export class Inquiry {
  readonly subject: Subject;
  readonly look: Look;
  readonly #options: SearchOptions;
  readonly #views: View[][] = [];
  #search?: Search;

  constructor(subject: Subject, look: Look, options: SearchOptions) {
    this.subject = subject;
    this.look = look;
    this.#options = options;
  }

  get search(): Search {
    this.#search ??= new Search(this.subject, this.#options);
    return this.#search;
  }

  get isLight(): boolean {
    return this.#search?.isLight ?? this.#options.linear ?? showsCompression(this.subject.image);
  }

  get views(): View[] {
    const { isLight, subject } = this;
    this.#views[Number(isLight)] ??= [
      ...viewsOf(isLight ? subject.light : subject.luminance, subject.survey),
    ];
    return this.#views[Number(isLight)];
  }

  /** Whether the spectra hold only noise, or shading. */
  get isBlank(): boolean {
    return measuredModel(this.subject, this.look, this.views) === "blank";
  }

  shake(mayVary: boolean): Answer {
    const [uniform, field] = this.search.shakes(mayVary);
    return {
      blur: field ? this.#better(uniform, field, FIELD_LEAD.roll) : uniform,
      reading: this.search.reading,
    };
  }

  #better(uniform: Blur, field: Blur, lead: number): Blur {
    const gainOf = (blur: Blur): number => appraise(this.subject, blur).gain;
    return gainOf(field) > gainOf(uniform) + lead ? field : uniform;
  }

  /** Undefined if the picture shows no detail. */
  anyBlur(mayVary: boolean): Answer | undefined {
    const { subject, look } = this;
    const measure = () => measuredModel(subject, look, this.views);
    const early = look.shake < SHAKE_CHANCE.spectra ? measure() : undefined;
    if (early === "blank") return undefined;
    if (early?.isPlain) return early;

    const { psf, reading } = this.search;
    const distanceTo = (blur: Blur): number => psfError(blur.psf, psf) / psfErrorOf(reading);
    const models = modelsLike(psf);
    const [fromDisc, fromGaussian, fromMotion] = [models.disk, models.gaussian, models.motion].map(
      distanceTo,
    );
    if (reading.error > SURE_ERROR && look.shake > SHAKE_CHANCE.contest) return this.#contested(mayVary);
    const isPath =
      reading.error < SURE_ERROR && fromDisc > (reading.gain > PATH_GAIN ? DISTANCE.measured : DISTANCE.path);
    if (early?.family === "disk" && distanceTo(early.blur) < DISTANCE.agreed) return early;
    if (mayVary && !isPath && look.shake < SHAKE_CHANCE.map && !hasSharpParts(look)) {
      const map = depthMapOf(subject, look);
      if (variesWithDepth(map) || fromDisc > DISTANCE.measured)
        return { blur: this.#better(early?.blur ?? models.disk, defocusOf(map), FIELD_LEAD.depth) };
    }
    if (early?.family === "disk" && !isPath) return early;
    const nearest = Math.min(fromDisc, fromGaussian, fromMotion);
    const measured = early ?? (nearest < DISTANCE.measured ? measure() : undefined);
    if (measured === "blank") return undefined;
    const isBorneOut = measured?.isPlain && (measured.family !== "gaussian" || fromGaussian < fromDisc);
    if (measured && (isBorneOut || distanceTo(measured.blur) < DISTANCE.measured)) return measured;
    // Near its pivot a roll is a small round blur.
    if (look.shake > SHAKE_CHANCE.contest && nearest > DISTANCE.alone) return this.shake(mayVary);
    // Grain and JPEG leave specks in a round blur. A straight motion is never guessed, since it must be exact.
    if (fromDisc < DISTANCE.measured && GAUSSIAN_FAVOUR * fromDisc < fromGaussian)
      return { blur: models.disk, reading };
    const isGaussian = fromGaussian < (fromDisc < DISTANCE.measured ? DISTANCE.measured : DISTANCE.alone);
    return isGaussian ? { blur: this.#gaussianLike(models.gaussian), reading } : this.shake(mayVary);
  }

  /** The search's own shake competes too. If doing nothing wins, it is kept with its reading, which leaves the picture alone or doubted. */
  #contested(mayVary: boolean): Answer {
    const own = this.shake(mayVary);
    const contest = new Contest(this.subject, this.look, this.#options.linear);
    const entry: Entry = { kind: own.blur.field ? "roll" : "search", blur: own.blur };
    const { kind, blur } = contest.winnerOf([NOTHING, entry, ...contest.shakes(mayVary)]);
    return kind === "none" ? own : { blur };
  }

  /** The search draws a Gaussian too narrow, so the spectra's is taken if it is only a little wider. Grain spoils that one. */
  #gaussianLike(drawn: Blur): Blur {
    const measured = this.views.length > 0 ? gaussianBlur(bestGaussian(this.views)) : drawn;
    const ratio = spreadOf(measured.psf) / spreadOf(drawn.psf);
    return ratio > 1 && ratio < MOST_WIDENING ? measured : drawn;
  }
}
