// Where the search is lost, classical searches propose shakes, and trial restorations judge them. That takes some seconds.

import { showsCompression } from "../../analysis/compression.js";
import type { Subject } from "../../analysis/subject.js";
import type { Psf } from "../../psf/psf.js";
import { reducePsf } from "../../psf/reduction.js";
import { piecesOf, spreadOf, windingOf } from "../../psf/taps.js";
import type { Look } from "../look.js";
import { explain, ripplesLeftBy } from "../spectral/evidence.js";
import { type View, viewsOf } from "../spectral/view.js";
import { PIECES, trialScaleFor } from "../trial.js";
import { ALIKE, consensusOf, distinct, type Entry, type Judged, rollEntry, shakeEntry } from "./entries.js";
import { Judge } from "./judge.js";
import { variationOf } from "./shake/roll.js";
import { ShakeSearch } from "./shake/search.js";
import { LARGE_PRINT, SMALL_PRINT } from "./shake/searches.js";
import { findStreaks } from "./shake/streaks.js";
import { testimonyOf } from "./shake/testimony.js";

/**
 * What is added to each kind's cost. A search for print finds something in any picture. Four pieces miss much of what a field explains.
 */
const HANDICAPS: Record<Entry["kind"], number> = {
  none: 0,
  search: 0.05,
  streak: 0,
  print: 0.15,
  detail: 0.05,
  roll: -0.25,
};
/** The less a blur undoes, the less it leaves unexplained. So it pays the logarithm of its shortfall from the look, up to this. */
const MOST_SHORTFALL = 0.6;
/** A free-form PSF pays this much more where the look is sure of defocus. */
const WRONG_KIND = 0.5;
/** A hand draws one path. A PSF in more pieces than this has copied bits of the scene, and pays for the logarithm of the excess. */
const SCATTERED = { pieces: 2, price: 0.6 };
/**
 * A pattern that repeats passes for a wide and winding PSF, and leaves a scene of points, whose spectrum is flatter than a
 * photograph's. Lights that are points would have clipped.
 */
const PATTERN = { spread: 10, winding: 1.35, slope: 1.8 };
/** The more a roll varies, the more of it the pieces miss. That is measured where its spread is about so many samples. */
const VARYING = { credit: 0.6, spread: 5 };
/** Under a roll the streaks differ across the frame, and say only this much against the PSF at its centre. */
const ROLL_TESTIMONY = 0.85;
/** The first round is rough, so a runner-up within this of the best gets its detail too. */
const CLOSE = 0.45;
/** How many streaks of light are tried, of at least this share of the spread that the look sees. */
const STREAKS = { count: 3, leastShare: 0.6 };
/** The first round restores this many pieces. The pieces have room for this share of the proposals. */
const TRIALS = { first: 2, roomFor: 0.8 };
/**
 * The tone of the trials, which must be chosen before any PSF is known. Ripples from here up are a blur's. A JPEG is tried
 * in light, and others as stored, unless the other tone shows this many times as much.
 */
const TONE = { ripples: 0.02, compressed: 1.35, other: 1.1 };

/** Use it within one `scoped` call. */
export class Contest {
  /** The spectra, in the tone where they show the blur best. */
  readonly views: View[];
  readonly subject: Subject;
  readonly #look: Look;
  readonly #isLight: boolean;
  #testimony = (_: Psf): number => 0;

  constructor(subject: Subject, look: Look, linear: boolean | undefined) {
    const [stored, light] = [false, true].map((isLight) =>
      (linear ?? isLight) === isLight
        ? [...viewsOf(isLight ? subject.light : subject.luminance, subject.survey)]
        : [],
    );
    const [inStored, inLight] = [stored, light].map((views) =>
      Math.max(TONE.ripples, ripplesLeftBy(views, null)),
    );
    this.views = (linear ?? inLight > inStored) ? light : stored;
    this.#isLight =
      linear ?? (showsCompression(subject.image) ? TONE.compressed : 1 / TONE.other) * inLight > inStored;
    this.subject = subject;
    this.#look = look;
  }

  /** The best free-form PSF of a first round and a close rival, the detail of each, and the best one's roll if that `mayVary`. */
  shakes(mayVary: boolean): Entry[] {
    const { spread, isLined } = this.#look;
    const search = new ShakeSearch(this.subject, spread);
    const fine = Math.max(1, search.scale / 2);
    const reach = Math.round(search.reaches.wide / fine);
    const streaks = findStreaks(
      this.subject.grey(false),
      fine,
      reach,
      (STREAKS.leastShare * spread) / fine,
      STREAKS.count,
    );
    const priceOf = testimonyOf(streaks);
    this.#testimony = (psf) => this.#look.shake * priceOf(reducePsf(psf, fine));
    const tone = this.#isLight ? "light" : "stored";
    const isPath = ({ blur }: Entry): boolean => !this.#isPattern(blur.psf);
    const heats = [
      ...search.shapes(tone).map((psf) => shakeEntry("search", search.enlarge(psf))),
      ...streaks.map(({ psf }) => shakeEntry("streak", search.enlarge(psf, fine))),
      shakeEntry("print", search.ofPrint(LARGE_PRINT)),
    ];
    const ranked = this.#ranked(
      distinct(heats.filter(isPath), search.scale, ALIKE.same),
      search.scale,
      TRIALS.first,
    );
    const smallPrint = (): Entry[] => SMALL_PRINT.map((way) => shakeEntry("print", search.ofPrint(way)));
    if (ranked.length === 0) return smallPrint().filter(isPath);
    const close = ranked.filter(({ cost }, place) => place === 0 || cost < ranked[0].cost + CLOSE);
    const rivals = distinct(close, search.scale, ALIKE.kin).slice(0, 2);
    const details = rivals.flatMap(({ blur }) => search.detailed(search.reduce(blur.psf), tone, isLined));
    // The first round's scale is too coarse to judge small print, but it tells whether the picture may be a page.
    const pages = isLined || close.some(({ kind }) => kind === "print") ? smallPrint() : [];
    const entries: Entry[] = [...rivals, ...pages, ...details.map((psf) => shakeEntry("detail", psf))];
    if (mayVary) entries.push(rollEntry(search.rolled(search.reduce(rivals[0].blur.psf), tone), fine));
    return entries.filter(isPath);
  }

  winnerOf(entries: Entry[]): Entry {
    return consensusOf(this.#ranked(entries, trialScaleFor(this.#look.spread), PIECES));
  }

  #isPattern(psf: Psf): boolean {
    const hasLights = this.subject.survey.some(({ clippedShare }) => clippedShare > 0);
    return (
      !hasLights &&
      spreadOf(psf) > PATTERN.spread &&
      windingOf(psf) > PATTERN.winding &&
      explain(this.views.slice(-1), psf).slope < PATTERN.slope
    );
  }

  #handicapOf({ kind, blur }: Entry): number {
    const { shake, least, spread } = this.#look;
    const doubt = kind === "none" ? 0 : 1 - shake;
    const widest = Math.max(...(blur.field?.psfs ?? [blur.psf]).map(spreadOf));
    const shortfall = Math.min(MOST_SHORTFALL, Math.max(0, Math.log(least / widest)));
    const contradiction = (kind === "roll" ? ROLL_TESTIMONY : 1) * this.#testimony(blur.psf);
    const scattering = SCATTERED.price * Math.max(0, Math.log(piecesOf(blur.psf) / SCATTERED.pieces));
    const variation =
      kind === "roll" && blur.field ? variationOf(blur.field, Math.round(spread / VARYING.spread) || 1) : 0;
    return (
      HANDICAPS[kind] +
      WRONG_KIND * doubt +
      shortfall +
      contradiction +
      scattering -
      VARYING.credit * variation
    );
  }

  #ranked(entries: Entry[], scale: number, count: number): Judged[] {
    const spreads = entries.map(({ blur }) => spreadOf(blur.psf)).sort((a, b) => a - b);
    const spread = Math.max(this.#look.spread, spreads[Math.floor(TRIALS.roomFor * spreads.length)] ?? 0);
    const judge = new Judge(this.subject, this.#isLight, { spread, scale, count }, this.views);
    return judge.ranked(entries.map((entry) => ({ ...entry, handicap: this.#handicapOf(entry) })));
  }
}
