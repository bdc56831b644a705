// Free-form PSFs, found coarse to fine: Cho and Lee, "Fast motion deblurring", SIGGRAPH Asia 2009.

import { detailedPlaces } from "../../../analysis/places.js";
import type { Subject } from "../../../analysis/subject.js";
import { leverAt, type Pose, psfOfPoses, rollField, rollOf } from "../../../psf/poses.js";
import type { Psf, PsfField } from "../../../psf/psf.js";
import { reducePsf } from "../../../psf/reduction.js";
import { cropped, enlarged, extentOf, forEachTap, POINT, pruned, recentred } from "../../../psf/taps.js";
import { fftSize } from "../../../wasm/fft.js";
import { scoped } from "../../../wasm/memory.js";
import { Pyramid, type Tone } from "./pyramid.js";
import { refine } from "./refine.js";
import { fitRoll, isUniform, rescaled } from "./roll.js";
import { type Extent, FOLLOWING, FOLLOWING_LINES, type PrintSearch, ROLLING, SEARCHES } from "./searches.js";
import { fitToSketch, growthOf, type Style } from "./sketch.js";
import type { Level } from "./tile.js";

/** How far a PSF may reach from its centre. Lines of text pass for a wider one. */
const REACH = {
  near: { pixels: 9, spreads: 3.4 },
  /** A path with a bright knot looks far smaller than it is. */
  wide: { pixels: 48, spreads: 6 },
};
/** Of the picture's shorter side. */
const MOST_REACH_SHARE = 0.17;
/** At the coarsest level the largest PSF reaches about this far: near enough to be found from a point. */
const FIRST_REACH = 3.3;
/** The searches end where the spread is at most this many samples: a path's shape is plain, and its detail costs nothing yet. */
const DECIDING_SPREAD = 7;
/** Under this spread, half size hides the path. */
const SLIGHT_SPREAD = 2.2;
/** Detail is fitted down to this share of the deciding scale. A larger PSF leaves too little of a tile to fit it on. */
const DETAIL_SHARE = 1 / 4;
/** How many pixels a level may have while the searches compete, and after. */
const SEARCH_PIXELS = 100_000;
const DETAIL_PIXELS = 300_000;
/** Print is dense with evidence, so it needs fewer pixels. Its search ends this many levels below its start. */
const PRINT = { pixels: 60_000, levels: 6 };

/**
 * A roll is sought on tiles of at most this side and share of the frame, in so many parts of the frame each way, at so
 * many levels above and below the deciding one. It starts without the shape's faint taps, which are mostly the scene's.
 */
const ROLL = { side: 96, share: 0.22, parts: 4, above: 1, below: 2, leastTap: 0.15 };

const lengthOf = ({ pixels, spreads }: Extent, spread: number) => Math.max(pixels, spreads * spread);
const scaleOf = (level: number) => 2 ** (level / 2);
const levelOf = (scale: number) => Math.round(2 * Math.log2(scale));

/** What stays the same from level to level. */
interface Course {
  tone: Tone;
  pixels: number;
  /** In the picture's own pixels. */
  reach: number;
}

/** The search for a shake of about a known spread. It holds WASM memory: use it within one `scoped` call. */
export class ShakeSearch {
  /** The scale of the PSFs that `shapes` gives: a power of 2. */
  readonly scale: number;
  readonly #subject: Subject;
  readonly #pyramid: Pyramid;
  readonly #spread: number;
  readonly reaches: Record<keyof typeof REACH, number>;

  constructor(subject: Subject, spread: number) {
    const { luminance } = subject;
    this.#subject = subject;
    this.#spread = spread;
    const most = MOST_REACH_SHARE * Math.min(luminance.width, luminance.height);
    const [near, wide] = [REACH.near, REACH.wide].map((reach) =>
      Math.round(Math.min(most, lengthOf(reach, spread))),
    );
    this.scale =
      spread < SLIGHT_SPREAD ? 1 : 2 ** Math.max(1, Math.ceil(Math.log2(spread / DECIDING_SPREAD)));
    this.#pyramid = new Pyramid(luminance);
    this.reaches = { near, wide };
  }

  /** What each way of searching finds from a point. */
  shapes(likely: Tone): Psf[] {
    const last = levelOf(this.scale);
    const searches = SEARCHES.map(({ style, tone = likely, reach }) => ({
      style,
      tone,
      reach: this.reaches[reach],
    }));
    const distinct = searches.filter((own, i) =>
      searches
        .slice(0, i)
        .every(({ style, tone, reach }) => style !== own.style || tone !== own.tone || reach !== own.reach),
    );
    return distinct.map(({ style, tone, reach }) => {
      const first = Math.max(last, levelOf(reach / FIRST_REACH));
      return this.#descend({ tone, pixels: SEARCH_PIXELS, reach }, style, POINT, first + 1, last);
    });
  }

  /** The PSF at full size, if the picture is ink on paper. */
  ofPrint({ style, start, reach }: PrintSearch): Psf {
    const wanted = Math.round(lengthOf(reach, this.#spread));
    const course: Course = { tone: "ink", pixels: PRINT.pixels, reach: Math.min(this.reaches.wide, wanted) };
    const first = levelOf(lengthOf(start, this.#spread));
    const last = Math.max(0, first - PRINT.levels);
    return this.enlarge(this.#descend(course, style, POINT, first, last), scaleOf(last));
  }

  /** At full size. */
  enlarge(psf: Psf, scale = this.scale): Psf {
    return scale === 1 ? psf : enlarged(psf, scale, this.reaches.wide);
  }

  /** A full-size PSF at the scale of the shapes. */
  reduce(psf: Psf): Psf {
    return reducePsf(psf, this.scale);
  }

  /** A shape at full size, with its detail fitted in two ways. The second would copy lines of print. */
  detailed(shape: Psf, tone: Tone, isLined: boolean): Psf[] {
    const course = { tone, pixels: DETAIL_PIXELS, reach: this.reaches.wide };
    const last = levelOf(Math.max(1, DETAIL_SHARE * this.scale));
    const sketched = this.#descend(
      course,
      isLined ? FOLLOWING_LINES : FOLLOWING,
      shape,
      levelOf(this.scale),
      last,
    );
    if (isLined) return [this.enlarge(sketched, scaleOf(last))];
    // Refining trusts the finest detail, which JPEG and denoising may have spoilt.
    const refined = this.#atLevel(course, last, sketched, (level) => refine(level, sketched));
    return [sketched, recentred(refined, course.reach)].map((psf) => this.enlarge(psf, scaleOf(last)));
  }

  /** A shape as the poses of a camera that rolls too, and those as a field. */
  rolled(shape: Psf, tone: Tone): PsfField {
    const deciding = levelOf(this.scale);
    let poses: Pose[] = [];
    let scale = this.scale;
    const field = (): PsfField =>
      rollField(this.#subject.image, scale * rollOf(poses), (lever) =>
        enlarged(psfOfPoses(poses, lever), scale, this.reaches.wide),
      );
    const start = cropped(pruned(shape, ROLL.leastTap, 0), this.reaches.wide);
    forEachTap(start, (weight, x, y) => poses.push({ x, y, turn: 0, weight }));
    for (let index = deciding + ROLL.above; index >= Math.max(0, deciding - ROLL.below); index--) {
      poses = this.#posesAt(tone, scaleOf(index), rescaled(poses, scale / scaleOf(index)));
      scale = scaleOf(index);
      // Where the rest would not reach full size, it is only worth its time for a roll.
      if (index === deciding && deciding > ROLL.below && isUniform(field(), scale)) break;
    }
    return field();
  }

  #posesAt(tone: Tone, scale: number, start: Pose[]): Pose[] {
    const whole = this.#pyramid.sizeAt(scale);
    const room = extentOf(psfOfPoses(start, [0, 0])) + 4;
    const [width, height] = [whole.width, whole.height].map((length) =>
      Math.min(length, fftSize(Math.min(ROLL.side, Math.max(ROLL.share * length, 2 * room)) + room) - room),
    );
    const regions = detailedPlaces(this.#subject.survey, { width, height }, whole, scale, ROLL.parts);
    const levers = regions.map(({ left, top }) =>
      leverAt((left + width / 2) / whole.width, (top + height / 2) / whole.height, whole),
    );
    return scoped(() =>
      fitRoll(
        this.#pyramid.levelOf(regions, tone, scale, room, room),
        levers,
        start,
        scale < this.scale ? ROLLING.detail : ROLLING.search,
      ),
    );
  }

  #atLevel({ tone, pixels, reach }: Course, index: number, start: Psf, work: (level: Level) => Psf): Psf {
    const scale = scaleOf(index);
    const room = extentOf(start) + 2 * growthOf(start);
    return scoped(() => work(this.#pyramid.level(tone, scale, pixels, room, Math.ceil(reach / scale))));
  }

  /** Carries a PSF from the level `from` down to `to`, fitting it anew at each finer level. */
  #descend(course: Course, style: Style, found: Psf, from: number, to: number): Psf {
    let psf = found;
    for (let index = from - 1; index >= to; index--) {
      const start = psf === POINT ? psf : enlarged(psf, Math.SQRT2, Math.ceil(course.reach / scaleOf(index)));
      psf = this.#atLevel(course, index, start, (level) => fitToSketch(level, start, style));
    }
    return psf;
  }
}
