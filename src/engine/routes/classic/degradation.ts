import type { Noise } from "../../analysis/noise-model.js";
import type { Psf } from "../../psf/psf.js";
import { ringsFar } from "../../psf/transfer-function.js";

/** "ringing": the blur's spectrum has dips. Otherwise it only fades, and the picture is "soft", or "grainy" as well. */
export type Degradation = "ringing" | "soft" | "grainy";

/** From this sigma up, more rounds of like blocks are worth their time. */
const GRAINY_SIGMA = 0.025;

export function degradationOf(psf: Psf, { sigmas: [sigma], photons }: Noise): Degradation {
  if (ringsFar(psf, sigma)) return "ringing";
  return photons || sigma > GRAINY_SIGMA ? "grainy" : "soft";
}
