// The start's denoiser: shrinks the DCT coefficients of every 4×4 window, and averages the windows.
import { add, mul, sub } from "../lanes";
import { addTo, analyseRow, synthesiseRow, wholeWindows } from "./window-dct";

/** Keeps the square of an energy ratio clear of denormals, which are slow. */
const LEAST_RATIO: f32 = 1e-6;

function energyAt(at: i32, companion: i32, shares: v128, hasCompanion: bool): v128 {
  const own = v128.load(at);
  if (!hasCompanion) return mul(own, own);
  const other = v128.load(at + companion);
  return add(mul(own, own), mul(mul(other, other), shares));
}

/** Leaves the part to remove in place of a coefficient, and returns the square of the share that is kept. */
function shrinkAt(at: i32, energy: v128, precision: v128): v128 {
  const one = f32x4.splat(1);
  const ratio = f32x4.pmax(mul(energy, precision), f32x4.splat(LEAST_RATIO));
  const removed = f32x4.div(one, add(one, mul(ratio, ratio)));
  v128.store(at, mul(v128.load(at), removed));
  return mul(sub(one, removed), sub(one, removed));
}

/** Shrinks a row's coefficients. A window's weight falls with the number that it keeps: sparse ones are surer. */
function shrinkRow(
  coefficients: i32,
  hasCompanion: bool,
  shares: v128,
  parentShares: v128,
  bands: i32,
  precisions: i32,
  rowBytes: i32,
  weights: i32,
): void {
  const companion = 16 * rowBytes;
  for (let x = 0; x < rowBytes; x += 16) {
    const local = v128.load(precisions + x);
    let kept = f32x4.splat(1);
    let up0 = f32x4.splat(0);
    let up1 = up0;
    let up2 = up0;
    let up3 = up0;
    let at = coefficients + 4 * x;
    for (let band = bands; band < bands + 64; band += 16) {
      const e0 = inline.always(energyAt(at, companion, shares, hasCompanion));
      const e1 = inline.always(energyAt(at + 16, companion, shares, hasCompanion));
      const e2 = inline.always(energyAt(at + 32, companion, shares, hasCompanion));
      const e3 = inline.always(energyAt(at + 48, companion, shares, hasCompanion));
      const k0 = inline.always(
        shrinkAt(at, add(e0, mul(up0, parentShares)), mul(local, v128.load32_splat(band))),
      );
      const k1 = inline.always(
        shrinkAt(at + 16, add(e1, mul(add(up1, e0), parentShares)), mul(local, v128.load32_splat(band, 4))),
      );
      const k2 = inline.always(
        shrinkAt(at + 32, add(e2, mul(add(up2, e1), parentShares)), mul(local, v128.load32_splat(band, 8))),
      );
      const k3 = inline.always(
        shrinkAt(at + 48, add(e3, mul(add(up3, e2), parentShares)), mul(local, v128.load32_splat(band, 12))),
      );
      kept = add(kept, add(add(k0, k1), add(k2, k3)));
      up0 = e0;
      up1 = e1;
      up2 = e2;
      up3 = e3;
      at += 4 * rowBytes;
    }
    v128.store(weights + x, v128.and(f32x4.div(f32x4.splat(1), kept), wholeWindows(x, rowBytes)));
  }
}

/**
 * Denoises `plane` in place. A coefficient keeps r² / (1 + r²) of itself, where r is its energy times its entry in
 * `bands` and its place's in `precisions`. The energy counts `share` of the same coefficient's in `companion`,
 * and `parentShare` of the two next lower frequencies'. Rows of windows whose parity is `skipped` are left out, but
 * for the first and the last. `removed` and `cover` are scratch planes; `scratch` is 38 rows.
 */
export function shrinkWindows(
  plane: i32,
  width: i32,
  height: i32,
  bands: i32,
  precisions: i32,
  companion: i32,
  share: f32,
  parentShare: f32,
  skipped: i32,
  removed: i32,
  cover: i32,
  scratch: i32,
): void {
  const rowBytes = 4 * width;
  const lines = scratch;
  // The row before `weights` stays zero, for the windows that would start left of the plane.
  const weights = scratch + 5 * rowBytes;
  const coefficients = scratch + 6 * rowBytes;
  const shares = f32x4.splat(share);
  const parentShares = f32x4.splat(parentShare);
  memory.fill(scratch, 0, 6 * rowBytes);
  memory.fill(removed, 0, 3 * rowBytes);
  memory.fill(cover, 0, 3 * rowBytes);
  for (let y = 0; y < height; y++) {
    const row = y * rowBytes;
    if (y + 4 <= height) {
      memory.fill(removed + row + 3 * rowBytes, 0, rowBytes);
      memory.fill(cover + row + 3 * rowBytes, 0, rowBytes);
    }
    if (y === 0 || y + 4 === height || (y + 4 < height && (y & 1) !== skipped)) {
      analyseRow(plane + row, rowBytes, lines, coefficients);
      const local = precisions + row + rowBytes + 4;
      if (share > 0) {
        analyseRow(companion + row, rowBytes, lines, coefficients + 16 * rowBytes);
        inline.always(shrinkRow(coefficients, true, shares, parentShares, bands, local, rowBytes, weights));
      } else {
        inline.always(shrinkRow(coefficients, false, shares, parentShares, bands, local, rowBytes, weights));
      }
      synthesiseRow(coefficients, weights, rowBytes, lines, removed + row);
      addCover(weights, rowBytes, cover + row);
    }
    for (let at = row; at < row + rowBytes; at += 16) {
      v128.store(
        plane + at,
        sub(v128.load(plane + at), f32x4.div(v128.load(removed + at), v128.load(cover + at))),
      );
    }
  }
}

function addCover(weights: i32, rowBytes: i32, row: i32): void {
  for (let x = 0; x < rowBytes; x += 16) {
    const at = weights + x - 12;
    const sum = add(add(v128.load(at), v128.load(at, 4)), add(v128.load(at, 8), v128.load(at, 12)));
    for (let j = 0; j < 4; j++) inline.always(addTo(row + j * rowBytes + x, sum));
  }
}
