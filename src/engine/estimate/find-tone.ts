// A camera blurs light, and a program mostly blurs the stored values. A file of any format may hold either. A tone
// curve fills the dips that a blur leaves in the spectrum, so they are deepest where the blur was applied.

import type { Subject } from "../analysis/subject.js";
import type { Blur, Psf } from "../psf/psf.js";
import { extentOf } from "../psf/taps.js";
import { ringsFar } from "../psf/transfer-function.js";
import { scoped } from "../wasm/memory.js";
import { explain } from "./spectral/evidence.js";
import { type View, viewsOf } from "./spectral/view.js";

/** What the noise says of where a picture is from. */
export type NoiseKind = "compressed" | "rough" | "white";

/** The PSF may explain light's spectrum this much worse, and light still be chosen. Nearly every JPEG is a camera's, and a tie is no evidence of one. */
const ALLOWANCE: Record<NoiseKind, number> = { compressed: 0.045, rough: -0.003, white: -0.015 };
/** Dips that would be lost in this noise are no evidence. */
const LEAST_SIGMA = 0.002;
/** A patch resolves the dips of a PSF that is at most this share of its side. */
const RESOLVED_SHARE = 0.6;
/** Fewer give a spectrum that is too noisy to tell. */
const FEWEST_PATCHES = 4;

/** The finest view that resolves the PSF, or else the coarsest. */
function viewFor(psf: Psf, views: Iterable<View>): View[] {
  let last: View[] = [];
  for (const view of views) {
    last = [view];
    if (extentOf(psf) <= RESOLVED_SHARE * view.whittle.spectrum.fft.width * view.reduction) break;
  }
  return last;
}

/** What else speaks `against` light counts as so much of the spectra's cost. */
export function isBlurOfLight(
  subject: Subject,
  { psf, field }: Pick<Blur, "psf" | "field">,
  origin: NoiseKind,
  against = 0,
): boolean {
  if (field && origin === "compressed") return true;
  if (origin !== "rough" && !ringsFar(psf, LEAST_SIGMA)) return origin === "compressed";
  const { luminance, light, survey } = subject;
  let patches = 0;
  const [inLight, inStored] = [light, luminance].map((own) =>
    scoped(() => {
      const views = viewFor(psf, viewsOf(own, survey));
      patches = views[0]?.patches ?? 0;
      return explain(views, psf).cost - explain(views, null).cost;
    }),
  );
  if (patches < FEWEST_PATCHES) return origin === "compressed";
  // The spectra of a field may fit no one PSF in either tone, and it is cameras that make fields.
  if (field && origin === "rough" && Math.min(inLight, inStored) > 0) return true;
  return inLight - inStored + against < ALLOWANCE[origin];
}
