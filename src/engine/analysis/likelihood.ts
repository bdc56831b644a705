// Where a PSF explains a picture better than sharpness or plain softness does: a local likelihood ratio.
// After Chakrabarti, Zickler and Freeman, "Analyzing spatially-varying blur", CVPR 2010.

import type { Psf } from "../psf/psf.js";
import { reducePsf } from "../psf/reduction.js";
import { momentsOf, spreadOf } from "../psf/taps.js";
import { boundsOf } from "../region.js";
import { Fft, type Spectrum } from "../wasm/fft.js";
import { scoped } from "../wasm/memory.js";
import { Lattice } from "./lattice.js";
import type { LuminancePlane } from "./luminance.js";
import type { Subject } from "./subject.js";

/** The picture is read at the size where the PSF has about this spread, with nodes so many samples apart. */
const READ = { spread: 4, pitch: 4 };
/** It is filtered in squares, each fading out over a rim. */
const PIECE = { side: 256, rim: 32 };
/**
 * The PSF is tried against Gaussians with these `variances`, in its squared spreads. Against a point only the
 * frequencies along a motion count, by this `power`, or any sharp edge that runs with the motion would speak for it.
 */
const TRIALS = [
  { variances: [0], power: 5 },
  { variances: [0.3, 2], power: 0 },
];
/** No blur is known exactly, so each is taken to pass this much of the power at any frequency. */
const LEAK = 0.005;
/** The scene's power over the noise's, at a wavelength of one spread. Each place takes the likeliest. */
const CONTRASTS = [0.04, 0.8, 16, 320];
/** A sharp scene's power falls as the square of the frequency, and by a lens with this variance. */
const LENS = 0.3;
/** Wavelengths count up to about `longest` spreads, and the finest less, as under a Gaussian of this `variance`. */
const BAND = { longest: 5.5, variance: 0.15 };
/** A node's sum of squares from the rounding to 8 bits. */
const LEAST_ENERGY = 1.6e-6;
/** A lead in log likelihood counts up to about the `most` a sample, so that no strong edge outvotes a window of `sigma` nodes. */
const LEAD = { most: 0.5, sigma: 3.2 };

export const pitchFor = (psf: Psf): number =>
  READ.pitch * Math.max(1, Math.round(spreadOf(psf) / READ.spread));

const gaussianPower = (squared: number, variance: number) => Math.exp(-2 * Math.PI ** 2 * squared * variance);

/** Each frequency of a piece: its place, how much it counts, and the power of a sharp scene and of what the PSF passes there. */
function frequenciesOf(fft: Fft, psf: Psf, power: number) {
  const [{ xx, xy, yy }, { samples }] = [momentsOf(psf), fft.response(psf)];
  return Array.from({ length: PIECE.side * (PIECE.side / 2 + 1) }, (_, i) => {
    const [kx, ky] = [i % PIECE.side, Math.floor(i / PIECE.side)];
    const [at, u, v] = [fft.indexOf(kx, ky), kx / PIECE.side - Math.round(kx / PIECE.side), ky / PIECE.side];
    const squared = u * u + v * v || Number.EPSILON;
    const inSpreads = squared * (xx + yy);
    const along = (xx * u * u + 2 * xy * u * v + yy * v * v) / inSpreads;
    const band = gaussianPower(squared, BAND.variance) * (1 - Math.exp(-inSpreads * BAND.longest ** 2));
    const [scene, passed] = [
      gaussianPower(squared, LENS) / inSpreads,
      samples[at] ** 2 + samples[at + 4] ** 2,
    ];
    return { at, inSpreads, weight: band * along ** power, scene, passed };
  });
}

/** The filter that turns a scene under the `rival`, or else the PSF, into white noise; and its log determinant. */
function whitening(
  fft: Fft,
  frequencies: ReturnType<typeof frequenciesOf>,
  contrast: number,
  rival?: number,
) {
  const response = fft.allocateSpectrum();
  const { samples } = response;
  let [total, logs] = [0, 0];
  for (const { at, inSpreads, weight, scene, passed } of frequencies) {
    const expected =
      1 + contrast * scene * (LEAK + (rival === undefined ? passed : gaussianPower(inSpreads, rival)));
    samples[at] = Math.sqrt(weight / expected);
    total += weight;
    logs += weight * Math.log(expected);
  }
  return { response, gain: (2 * total) / PIECE.side ** 2, logDeterminant: logs / total };
}

const mirrored = (at: number, length: number): number =>
  Math.max(0, Math.min(at < 0 ? -1 - at : at, 2 * length - 1 - at, length - 1));

/** The sum of squares round each node, after each of the filters. */
function energiesOf(plane: LuminancePlane, lattice: Lattice, fft: Fft, filters: Spectrum[]): Float32Array[] {
  const [{ side, rim }, { width, height, data }] = [PIECE, plane];
  const [piece, spectrum, product] = [fft.allocatePlane(), fft.allocateSpectrum(), fft.allocateSpectrum()];
  const energies = filters.map(() => new Float32Array(lattice.length));
  const { samples } = piece;
  const nodes = new Int32Array(samples.length);
  for (let top = -rim; top + rim < height; top += side - 2 * rim) {
    for (let left = -rim; left + rim < width; left += side - 2 * rim) {
      for (let y = top, at = 0; y < top + side; y++) {
        for (let x = left; x < left + side; x++, at++) {
          const depth = Math.min(x - left, y - top, left + side - 1 - x, top + side - 1 - y);
          const fade = depth < rim ? (1 - Math.cos((Math.PI * depth) / rim)) / 2 : 1;
          samples[at] = fade * data[mirrored(y, height) * width + mirrored(x, width)];
          nodes[at] = depth >= rim && x < width && y < height ? lattice.nodeAt(x + 0.5, y + 0.5) : -1;
        }
      }
      fft.forward(piece, spectrum);
      for (const [i, sums] of energies.entries()) {
        fft.multiply(spectrum, filters[i], product);
        fft.inverse(product, piece);
        for (let at = 0; at < nodes.length; at++) if (nodes[at] >= 0) sums[nodes[at]] += samples[at] ** 2;
      }
    }
  }
  return energies.map((sums) => lattice.smoothed(sums, 1));
}

const lesserOf = (maps: Float32Array[]): Float32Array =>
  maps.reduce((least, map) => least.map((value, node) => Math.min(value, map[node])));

/** How far a place speaks for the PSF: up to 2, about 0 where it is plain, and less where it is sharp or otherwise soft. */
export function evidenceFor(
  subject: Subject,
  psf: Psf,
  box = boundsOf(subject.image),
): (x: number, y: number) => number {
  const scale = Math.min(pitchFor(psf) / READ.pitch, box.width, box.height);
  // A lens blurs light, but the noise is even in the stored values. Their mean serves both.
  const [plane, light] = [subject.luminance, subject.light].map((own) => own.read(box, scale));
  plane.data = plane.data.map((value, at) => (value + light.data[at]) / 2);
  const lattice = Lattice.withPitch(plane, READ.pitch);
  const [reduced, leads] = [reducePsf(psf, scale), new Float32Array(lattice.length)];
  scoped(() => {
    const fft = new Fft(PIECE.side, PIECE.side);
    const trials = TRIALS.map(({ variances, power }) => {
      const frequencies = frequenciesOf(fft, reduced, power);
      return [undefined, ...variances].map((rival) =>
        CONTRASTS.map((own) => whitening(fft, frequencies, own, rival)),
      );
    });
    const filters = trials.flat(2).map(({ response }) => response);
    const energies = energiesOf(plane, lattice, fft, filters);
    // The negative log likelihood, with the likeliest noise at each node.
    const costsUnder = ({ response, gain, logDeterminant }: ReturnType<typeof whitening>) =>
      energies[filters.indexOf(response)].map((sum) => Math.log(sum / gain + LEAST_ENERGY) + logDeterminant);
    for (const [own, ...rivals] of trials) {
      const [costs, others] = [own, rivals.flat()].map((models) => lesserOf(models.map(costsUnder)));
      for (let node = 0; node < leads.length; node++)
        leads[node] += Math.tanh((others[node] - costs[node]) / LEAD.most);
    }
  });
  const evidence = lattice.smoothed(leads, LEAD.sigma);
  return (x, y) => lattice.read(evidence, (x - box.left) / scale, (y - box.top) / scale);
}
