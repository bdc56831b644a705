import { RestoreError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { clearBackground } from "./background.js";
import { type Blur, normalisedPsf, type PsfMatrix } from "./psf.js";
import { peakOf, trimZeros } from "./trim.js";
import { doubtAbout } from "./warnings.js";

/** Deeper than this share of the peak, a negative value is no remnant of a background. */
const DEEPEST_NEGATIVE = 0.15;
/** Shallower than this share it is round-off, and not worth a notice. */
const ROUND_OFF = 1e-6;
/** Past this peak a sum could overflow. */
const HUGE = 1e290;

export interface MeasuredBlur {
  blur: Blur;
  notices: string[];
}

/** Checks a matrix from outside, of any scale, and makes a PSF of it. The matrix is left as it is. */
export function measuredBlur(matrix: PsfMatrix, name: string): MeasuredBlur {
  const fault = (cause: string) => new RestoreError("INVALID_PSF", `PSF ${name}: ${cause}`);
  const { width, height } = matrix ?? {};
  if (
    ![width, height].every((side) => Number.isInteger(side) && side > 0) ||
    matrix.data?.length !== width * height
  ) {
    throw fault("it needs a whole width and height, and data of width × height numbers");
  }
  const data = new Float64Array(width * height);
  let lowest = 0;
  for (let at = 0; at < data.length; at++) {
    if (!Number.isFinite(matrix.data[at])) {
      throw fault(
        `row ${Math.floor(at / width) + 1}, column ${(at % width) + 1} is ${matrix.data[at]}, not a finite number`,
      );
    }
    data[at] = matrix.data[at];
    lowest = Math.min(lowest, data[at]);
  }
  const peak = peakOf(data);
  if (peak === 0) throw fault(lowest < 0 ? "it has no positive value" : "every value is zero");
  if (-lowest > DEEPEST_NEGATIVE * peak) {
    throw fault(
      `it is strongly negative (${Number(lowest.toPrecision(4))} against a peak of ${Number(peak.toPrecision(4))}), which no blur is`,
    );
  }
  if (lowest < 0 || peak > HUGE) for (let at = 0; at < data.length; at++) data[at] /= peak;
  if (lowest < 0) clearBackground({ width, height, data });

  const whole = normalisedPsf(width, height, data);
  const doubt = doubtAbout(whole);
  const psf = trimZeros(whole);
  if (Math.max(psf.width, psf.height) > LIMITS.psfSize) {
    const size = `its light spans ${psf.width}×${psf.height} pixels, over the limit of ${LIMITS.psfSize}`;
    throw new RestoreError("LIMIT_EXCEEDED", `PSF ${name}: ${size}; ${doubt ?? "crop it about its centre"}`);
  }
  const remarks = [
    -lowest > ROUND_OFF * peak && "it has negative values, so its background was cleared to zero",
    doubt,
  ];
  return {
    blur: { description: name, psf },
    notices: remarks.filter(Boolean).map((remark) => `PSF ${name}: ${remark}`),
  };
}
