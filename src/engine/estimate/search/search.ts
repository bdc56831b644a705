// One search for any blur: a descent from a point, and then a convex fit to the whole frame.
import type { Subject } from "../../analysis/subject.js";
import type { Reading } from "../../network/search/head.js";
import type { Blur, Psf } from "../../psf/psf.js";
import { enlarged, recentred } from "../../psf/taps.js";
import { tidied } from "../../psf/trim.js";
import { isBlurOfLight } from "../find-tone.js";
import type { Scouting } from "../scouting.js";
import type { Found } from "./coarse-to-fine.js";
import { withZerosOf } from "./fit-zeros.js";
import { HAZE, withoutHaze } from "./haze.js";
import { polished } from "./polish.js";
import { Pyramid } from "./pyramid.js";
import { rollFor } from "./roll.js";
import { centred } from "./square.js";
import { bestAfterRerun, fromPoint } from "./starts.js";

/** Roughly, of the time that finding a blur takes. */
const DESCENT_SHARE = 0.7;

export interface SearchOptions {
  /** For a caller who knows whether light was blurred. */
  linear?: boolean;
  /** Told the share of the search that is done. */
  onProgress?: (share: number) => void;
}

/** Holds WASM memory: use it within one `scoped` call. */
export class Search {
  readonly #subject: Subject;
  readonly #pyramid: Pyramid;
  readonly #found: Found;

  /** Runs the descents. */
  constructor(subject: Subject, scout: Scouting, { linear, onProgress }: SearchOptions) {
    this.#subject = subject;
    this.#pyramid = new Pyramid(subject);
    // Nearly every JPEG is a camera's. For other files the spectra tell the tone, once there is a PSF to test them with.
    const known = linear ?? (subject.isCompressed || undefined);
    this.#found = fromPoint(subject, this.#pyramid, scout, known ?? false, (share) =>
      onProgress?.(DESCENT_SHARE * share),
    );
    if (known === undefined && isBlurOfLight(subject, { psf: this.psf }, "rough"))
      this.#found = bestAfterRerun(this.#found, true, this.#pyramid, subject.survey, scout);
  }

  /** Whether light was blurred, and not the stored values. */
  get isLight(): boolean {
    return this.#found.isLight;
  }

  get reading(): Reading {
    return this.#found.reading;
  }

  /** What the descent drew, in the picture's pixels. */
  get psf(): Psf {
    const [psf, { level }] = [centred(this.#found.psf), this.#found];
    return recentred(level > 0 ? enlarged(psf, 2 ** level) : psf);
  }

  /** The PSF with the zeros that the picture shows, or a field if the camera rolled and the blur `mayVary`. */
  shake(mayVary: boolean): Blur {
    const [subject, found] = [this.#subject, this.#found];
    const isExact = !subject.isCompressed && subject.hasWhiteNoise(this.psf);
    // Polishing gains up to 0.6 dB, but under 0.1 on a JPEG, where it is not worth a seventh of the time.
    const drawn = subject.isCompressed
      ? centred(withoutHaze(found.psf, HAZE.last))
      : polished(subject, found, isExact);
    // About its exact centroid, a PSF leaves the picture where it was.
    const path = tidied(enlarged(drawn, 2 ** found.level));
    const psf = withZerosOf(subject, path, found.isLight, isExact);
    const uniform = { description: `shake ${psf.width}×${psf.height}`, psf };
    return (mayVary && rollFor(uniform, subject, this.#pyramid, found)) || uniform;
  }
}
