// A microscope's PSF by the scalar Debye integral, for an aplanatic lens in a matched medium (Born and Wolf,
// Principles of Optics, §8.8; Gu, Advanced Optical Imaging Theory, 2000, §6.2).
import { sum } from "../../statistics.js";
import { cutOut, emptyVolume, planeOf, type Volume, type Voxel } from "../../volume/volume.js";

export type Microscope = "widefield" | "confocal";

export interface Lens {
  aperture: number;
  /** Of the emitted light, in nanometres. */
  wavelength: number;
  index: number;
}

/**
 * The PSF is cut at so many Airy radii or pixels, whichever is more. A widefield's haze goes on, but only as an even
 * glow, and further than a block's margin it would wrap round.
 */
const REACH = { widefield: { radii: 20, pixels: 47 }, confocal: { radii: 6, pixels: 1 } };
/** With coarse pixels, even those reach no further than this many Airy radii. */
const MOST_RADII = 60;
/** In voxels, so that fine sampling cannot make it huge. */
export const MOST_REACH = { lateral: 127, axial: 63 };
/** A plane with less than this share of the focal plane's light ends the PSF. */
const FAINTEST_PLANE = 2e-3;
/** Points to an Airy radius: in the table of the intensity, and in the mean over a pixel. */
const RADIAL_POINTS = 16;
const PIXEL_POINTS = 6;
const MOST_POINTS_A_PIXEL = 15;
/** The integral over the aperture takes this many points to a radian of phase. */
const POINTS_A_RADIAN = 0.7;
const ANGLES = { least: 64, most: 2000 };
/** Common dyes are excited at about this share of the wavelength that they emit. */
const EXCITATION = 0.94;

export function airyRadius({ aperture, wavelength }: Lens): number {
  return (0.61 * wavelength) / aperture;
}

/**
 * The PSF for a stack of so many `planes`. It reaches from any plane to any other, since a cut would leave false sheets.
 * Every plane of a widefield receives all of a point's light, so the PSF is scaled for the stack to receive no more
 * than 1, and may sum to more: the restored stack then has the light of the recorded one.
 */
export function opticalPsf(microscope: Microscope, lens: Lens, voxel: Voxel, planes: number): Volume {
  const airy = airyRadius(lens);
  const pitches = [voxel.xy, voxel.y ?? voxel.xy];
  const coarsest = Math.max(...pitches);
  const wanted = Math.max(
    REACH[microscope].radii * airy,
    Math.min(MOST_RADII * airy, REACH[microscope].pixels * coarsest),
  );
  const reaches = pitches.map((pitch) => Math.min(MOST_REACH.lateral, Math.ceil(wanted / pitch)));
  const deepest = Math.min(MOST_REACH.axial, planes - 1);
  const step = airy / RADIAL_POINTS;
  const farthest = Math.hypot(...reaches.map((reach, axis) => (reach + 0.5) * pitches[axis]));
  const radii = Array.from({ length: Math.ceil(farthest / step) + 2 }, (_, i) => i * step);
  const profileAt = (microscope === "confocal" ? confocal : widefield)(lens, radii, deepest * voxel.z);

  const [width, height] = reaches.map((reach) => 2 * reach + 1);
  const psf = emptyVolume([width, height, 2 * deepest + 1]);
  const points = Math.min(MOST_POINTS_A_PIXEL, Math.ceil((PIXEL_POINTS * coarsest) / airy)) | 1;
  const pixel = pitches.map((pitch) => pitch / step);
  let [focal, total, depth] = [0, 0, 0];
  for (; depth <= deepest; depth++) {
    const plane = overPixels(profileAt(depth * voxel.z), pixel, reaches, points);
    const light = sum(plane);
    focal ||= light;
    if (light < FAINTEST_PLANE * focal) break;
    total += depth === 0 ? light : 2 * light;
    for (const way of [-1, 1]) planeOf(psf, deepest + way * depth).set(plane);
  }
  const lit = cutOut(psf, { from: [0, 0, deepest - depth + 1], to: [width, height, deepest + depth] });
  const unit = Math.min(total, planes * focal);
  for (let at = 0; at < lit.data.length; at++) lit.data[at] /= unit;
  return lit;
}

/** The intensity at each radius, so many nanometres from the focus. */
type Profile = (defocus: number) => Float64Array;

function widefield({ aperture, wavelength, index }: Lens, radii: number[], deepest: number): Profile {
  const wave = (2 * Math.PI * index) / wavelength;
  const widest = Math.asin(aperture / index);
  const phase = wave * (deepest * (1 - Math.cos(widest)) + radii[radii.length - 1] * Math.sin(widest));
  const count = Math.min(ANGLES.most, ANGLES.least + Math.ceil(POINTS_A_RADIAN * phase));
  const rays = Array.from({ length: count }, (_, i) => {
    const angle = ((i + 0.5) / count) * widest;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    return { cos, field: Float64Array.from(radii, (r) => Math.sqrt(cos) * sin * besselJ0(wave * r * sin)) };
  });
  return (defocus) => {
    const [real, imaginary] = [new Float64Array(radii.length), new Float64Array(radii.length)];
    for (const { cos, field } of rays) {
      const [re, im] = [Math.cos(wave * defocus * cos), Math.sin(wave * defocus * cos)];
      for (let i = 0; i < field.length; i++) {
        real[i] += re * field[i];
        imaginary[i] += im * field[i];
      }
    }
    return real.map((re, i) => (re * re + imaginary[i] ** 2) / count ** 2);
  };
}

/** The excitation, times the emission that passes a pinhole of one Airy unit. */
function confocal(lens: Lens, radii: number[], deepest: number): Profile {
  const excitation = widefield({ ...lens, wavelength: EXCITATION * lens.wavelength }, radii, deepest);
  const emission = widefield(lens, radii, deepest);
  const pinhole = airyRadius(lens);
  /** The length of the circle of `radius` about the point that lies in a pinhole `distance` away. */
  const arcInside = (radius: number, distance: number) => {
    const cos = (radius ** 2 + distance ** 2 - pinhole ** 2) / (2 * radius * distance);
    return 2 * radius * (Number.isNaN(cos) ? Math.PI / 2 : Math.acos(Math.max(-1, Math.min(1, cos))));
  };
  const arcs = radii.map((distance) => radii.map((radius) => arcInside(radius, distance)));
  return (defocus) => {
    const emitted = emission(defocus);
    return excitation(defocus).map((light, i) => light * sum(arcs[i].map((arc, j) => arc * emitted[j])));
  };
}

/** A plane, each pixel the mean of `points`² values of the profile. A pixel is so many entries `wide` and `high`. */
function overPixels(
  profile: Float64Array,
  [wide, high]: number[],
  [columns, rows]: number[],
  points: number,
): Float32Array {
  const width = 2 * columns + 1;
  const plane = new Float32Array(width * (2 * rows + 1));
  const offsets = Array.from({ length: points }, (_, i) => (i + 0.5) / points - 0.5);
  for (let y = 0; y <= rows; y++) {
    for (let x = 0; x <= columns; x++) {
      let light = 0;
      for (const down of offsets) {
        for (const across of offsets) {
          const place = Math.sqrt((wide * (x + across)) ** 2 + (high * (y + down)) ** 2);
          const i = Math.floor(place);
          if (i + 1 < profile.length) light += profile[i] + (place - i) * (profile[i + 1] - profile[i]);
        }
      }
      for (const a of [columns - x, columns + x])
        for (const b of [rows - y, rows + y]) plane[b * width + a] = light;
    }
  }
  return plane;
}

/** Past this the asymptotic series is good to 1e-5. */
const ASYMPTOTIC = 12;

function besselJ0(x: number): number {
  if (x > ASYMPTOTIC) {
    const phase = x - Math.PI / 4;
    const wave = (1 - 9 / (128 * x * x)) * Math.cos(phase) + Math.sin(phase) / (8 * x);
    return Math.sqrt(2 / (Math.PI * x)) * wave;
  }
  let total = 1;
  for (let k = 1, term = 1; Math.abs(term) > 1e-10; k++) {
    term *= -(x * x) / (4 * k * k);
    total += term;
  }
  return total;
}
