import { RestoreError } from "../../checks/errors.js";
import { LIMITS } from "../limits.js";
import { clearBackground } from "./background.js";
import { fieldBlur } from "./field.js";
import { type Blur, normalisedPsf, type PsfMatrix } from "./psf.js";
import { peakOf, trimZeros } from "./trim.js";
import { doubtAbout } from "./warnings.js";

/** Deeper than this share of the peak, a negative value is no remnant of a background. */
const DEEPEST_NEGATIVE = 0.15;
/** Shallower than this share it is round-off, and not worth a notice. */
const ROUND_OFF = 1e-6;
/** Past this peak a sum could overflow. */
const HUGE = 1e290;

/** A node's shares may miss 1 by this much: they are kept in single precision. */
const SHARE_TOLERANCE = 1e-4;
/** Each costs a transform in every tile that it touches. */
const MOST_FIELD_PSFS = 256;

/** A field from outside: each PSF, and its share at each node. */
export type FieldMatrices = { psf: PsfMatrix; shares: PsfMatrix }[];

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

/** Checks a field from outside. */
export function measuredField(parts: FieldMatrices, name: string): MeasuredBlur {
  const fault = (cause: string) => new RestoreError("INVALID_PSF", `PSF ${name}: ${cause}`);
  if (parts.length === 0 || parts.length > MOST_FIELD_PSFS)
    throw fault(`a field has 1 to ${MOST_FIELD_PSFS} PSFs`);
  const { width: columns, height: rows } = parts[0].shares;
  const fits = ({ width, height, data }: PsfMatrix): boolean =>
    width === columns && height === rows && data?.length === columns * rows;
  if (
    ![columns, rows].every((side) => Number.isInteger(side) && side >= 2) ||
    !parts.every(({ shares }) => fits(shares))
  ) {
    throw fault("a field's shares must all have one size, of at least 2×2");
  }
  const shares = parts.map((part) => Float32Array.from(part.shares.data));
  for (let node = 0; node < columns * rows; node++) {
    const sum = shares.reduce((total, own) => (own[node] >= 0 ? total + own[node] : Number.NaN), 0);
    if (Math.abs(sum - 1) <= SHARE_TOLERANCE) continue;
    throw fault(
      `the shares at row ${Math.floor(node / columns) + 1}, column ${(node % columns) + 1} must be 0 or more, and sum to 1`,
    );
  }
  const measured = parts.map(({ psf }) => measuredBlur(psf, name));
  const field = { columns, rows, psfs: measured.map(({ blur }) => blur.psf), shares };
  return { blur: fieldBlur(name, field), notices: [...new Set(measured.flatMap(({ notices }) => notices))] };
}

/** A blur that an earlier run found. */
export function measuredAgain({ psf, field }: Pick<Blur, "psf" | "field">): MeasuredBlur {
  if (!field) return measuredBlur(psf, "matrix");
  const psfs = Array.isArray(field.psfs) ? field.psfs : [];
  const sharesOf = (i: number): PsfMatrix => ({
    width: field.columns,
    height: field.rows,
    data: field.shares?.[i],
  });
  return measuredField(
    psfs.map((own, i) => ({ psf: own, shares: sharesOf(i) })),
    "field",
  );
}
