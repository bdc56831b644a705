// A camera blurs light, and a program mostly blurs the stored values. A file of any format may hold either. A tone
// curve fills the dips that a blur leaves in the spectrum, so they are deepest where the blur was applied.
import { ringsFar } from "../deblur/operator/transfer-function.js";
import type { Psf } from "../psf/psf.js";
import { extentOf } from "../psf/taps.js";
import { scoped } from "../wasm/memory.js";
import { explain } from "./spectral/evidence.js";
import { type View, viewsOf } from "./spectral/view.js";
import type { Subject } from "./subject.js";

/** The PSF may explain light's spectrum this much worse, and light still be chosen. A camera's noise is rough. */
const ALLOWANCE = { rough: 0.045, white: -0.006 };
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

/** `subject` is called only if the PSF has dips. */
export function isBlurOfLight(subject: () => Subject, psf: Psf, hasRoughNoise: boolean): boolean {
  if (!ringsFar(psf, LEAST_SIGMA)) return hasRoughNoise;
  const { luminance, light, survey } = subject();
  let patches = 0;
  const [inLight, inStored] = [light, luminance].map((own) =>
    scoped(() => {
      const views = viewFor(psf, viewsOf(own, survey));
      patches = views[0]?.patches ?? 0;
      return explain(views, psf).cost - explain(views, null).cost;
    }),
  );
  if (patches < FEWEST_PATCHES) return hasRoughNoise;
  return inLight - inStored < ALLOWANCE[hasRoughNoise ? "rough" : "white"];
}
