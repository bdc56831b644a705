import { normalisedPsf, type Psf } from "./psf.js";

/** A Gaussian is cut at this many sigmas, where it has fallen to 0.2% of its peak. */
const GAUSSIAN_REACH = 3.5;
/** The first zero of the Bessel function J₁, which is the Airy pattern's first dark ring. */
const FIRST_DARK_RING = 3.8317059702;
/** An Airy pattern is cut at its sixth dark ring, which encloses 97% of its light. */
const LAST_DARK_RING = 19.6158585105;
/** A Moffat profile is cut where this share of its light lies outside, or at MOFFAT_MAX_REACH widths. */
const MOFFAT_LOST_LIGHT = 0.005;
const MOFFAT_MAX_REACH = 6;
/** Points on a motion path: enough that no pixel's weight depends on where they fall. */
const MOTION_MIN_POINTS = 512;
const MOTION_POINTS_PER_PIXEL = 4;

/** How far each model extends from its centre, in pixels: its size is known before it is built. */
export const modelReach = {
  gaussian: (sigma: number, minor = sigma) => Math.ceil(GAUSSIAN_REACH * Math.max(sigma, minor)),
  disk: (radius: number) => Math.max(0, Math.ceil(radius - 0.5)),
  motion: (length: number) => Math.ceil(length / 2),
  airy: (radius: number) => Math.floor((radius * LAST_DARK_RING) / FIRST_DARK_RING),
  moffat: (fwhm: number, beta: number) => {
    const enclosing =
      beta > 1 ? moffatCore(fwhm, beta) * Math.sqrt(MOFFAT_LOST_LIGHT ** (1 / (1 - beta)) - 1) : Infinity;
    return Math.ceil(Math.min(enclosing, MOFFAT_MAX_REACH * fwhm));
  },
};

/** A Gaussian whose `sigma` axis points `degrees` anticlockwise from the right, sampled at pixel centres. */
export function gaussianPsf(sigma: number, minor = sigma, degrees = 0): Psf {
  const [cos, sin] = direction(degrees);
  return pointSymmetric(modelReach.gaussian(sigma, minor), (right, up) => {
    const along = (right * cos + up * sin) / sigma;
    const across = (up * cos - right * sin) / minor;
    return Math.exp(-0.5 * (along * along + across * across));
  });
}

/** Defocus: each pixel holds the exact area of the disc that it covers. */
export function diskPsf(radius: number): Psf {
  if (modelReach.disk(radius) === 0) return pointSymmetric(0, () => 1);
  const squared = radius * radius;
  const underArc = (x: number) => (x * Math.sqrt(squared - x * x) + squared * Math.asin(x / radius)) / 2;
  /** The disc's signed area between the axes and the point (x, y). */
  const areaTo = (x: number, y: number) => {
    const width = Math.min(Math.abs(x), radius);
    const height = Math.min(Math.abs(y), radius);
    const flat = Math.min(width, Math.sqrt(squared - height * height));
    return Math.sign(x * y) * (flat * height + underArc(width) - underArc(flat));
  };
  const areaOf = (x: number, y: number): number => {
    if ((x + 0.5) ** 2 + (y + 0.5) ** 2 <= squared) return 1;
    if (Math.max(0, x - 0.5) ** 2 + Math.max(0, y - 0.5) ** 2 >= squared) return 0;
    const area =
      areaTo(x + 0.5, y + 0.5) -
      areaTo(x - 0.5, y + 0.5) -
      areaTo(x + 0.5, y - 0.5) +
      areaTo(x - 0.5, y - 0.5);
    return Math.max(0, area);
  };
  const eighth = Array.from({ length: modelReach.disk(radius) + 1 }, (): number[] => []);
  for (const [x, areas] of eighth.entries()) for (let y = 0; y <= x; y++) areas.push(areaOf(x, y));
  return pointSymmetric(eighth.length - 1, (right, up) => {
    const x = right < 0 ? -right : right;
    return x > up ? eighth[x][up] : eighth[up][x];
  });
}

/** A steady straight path, `degrees` anticlockwise from the right, in the smallest odd-sized box that holds it. */
export function motionPsf(length: number, degrees: number): Psf {
  const [cos, sin] = direction(degrees);
  const reachX = modelReach.motion(length * Math.abs(cos));
  const reachY = modelReach.motion(length * Math.abs(sin));
  const width = 2 * reachX + 1;
  const height = 2 * reachY + 1;
  const data = new Float64Array(width * height);
  const points = Math.max(MOTION_MIN_POINTS, Math.ceil(length * MOTION_POINTS_PER_PIXEL));
  for (let point = 0; point < points; point++) {
    const distance = ((point + 0.5) / points - 0.5) * length;
    const x = reachX + distance * cos;
    const y = reachY - distance * sin;
    const fractionX = x - Math.floor(x);
    const fractionY = y - Math.floor(y);
    const at = Math.floor(y) * width + Math.floor(x);
    data[at] += (1 - fractionX) * (1 - fractionY);
    if (fractionX > 0) data[at + 1] += fractionX * (1 - fractionY);
    if (fractionY > 0) data[at + width] += (1 - fractionX) * fractionY;
    if (fractionX > 0 && fractionY > 0) data[at + width + 1] += fractionX * fractionY;
  }
  return normalisedPsf(width, height, data);
}

/** Diffraction at a round aperture. `radius` is that of the first dark ring. */
export function airyPsf(radius: number): Psf {
  return pointSymmetric(modelReach.airy(radius), (right, up) => {
    const phase = (Math.hypot(right, up) * FIRST_DARK_RING) / radius;
    if (phase === 0) return 1;
    return phase > LAST_DARK_RING ? 0 : ((2 * besselJ1(phase)) / phase) ** 2;
  });
}

/** Astronomical seeing: (1 + r²/α²)^−β, with the full width `fwhm` at half of its peak. */
export function moffatPsf(fwhm: number, beta: number): Psf {
  const core = moffatCore(fwhm, beta);
  return pointSymmetric(
    modelReach.moffat(fwhm, beta),
    (right, up) => (1 + (Math.hypot(right, up) / core) ** 2) ** -beta,
  );
}

function moffatCore(fwhm: number, beta: number): number {
  return fwhm / (2 * Math.sqrt(Math.expm1(Math.LN2 / beta)));
}

/** Bessel's integral by the midpoint rule, which is exact to rounding for a periodic integrand this smooth. */
export function besselJ1(x: number): number {
  const points = 32;
  let sum = 0;
  for (let point = 0; point < points; point++) {
    const angle = ((point + 0.5) * Math.PI) / points;
    sum += Math.cos(angle - x * Math.sin(angle));
  }
  return sum / points;
}

/** Cosine and sine, exactly zero on the axes so that a level or upright path stays one pixel thick. */
function direction(degrees: number): [number, number] {
  const radians = (degrees * Math.PI) / 180;
  const snapped = (value: number) => (Math.abs(value) < 1e-12 ? 0 : value);
  return [snapped(Math.cos(radians)), snapped(Math.sin(radians))];
}

/** A square PSF that a half turn leaves unchanged, so only half of it is evaluated. */
function pointSymmetric(reach: number, weight: (right: number, up: number) => number): Psf {
  const size = 2 * reach + 1;
  const data = new Float64Array(size * size);
  for (let at = 0, opposite = data.length - 1; at <= opposite; at++, opposite--) {
    data[at] = weight((at % size) - reach, reach - Math.floor(at / size));
    data[opposite] = data[at];
  }
  return normalisedPsf(size, size, data);
}
