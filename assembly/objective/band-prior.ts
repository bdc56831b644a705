// A prior on bands: ½ Σ w · c² over the DCT coefficients c of every 4×4 window, with w set from a pilot estimate.
//
// The weights are read at every iteration, so two share each 32 bits: the first is the word itself as an f32,
// the second its low half moved up. That is 8 bits of precision, and half the memory traffic.
import { add, mul, sumLanes } from "../lanes";
import {
  across,
  addUp,
  analyseRow,
  back,
  overlap,
  squareRow,
  transformDown,
  unit,
  wholeWindows,
} from "./window-dct";

/** Returns the prior's value at `plane`, and adds its gradient to `gradient`. `lines` is five rows of scratch. */
export function bandPenalty(
  plane: i32,
  width: i32,
  height: i32,
  weights: i32,
  gradient: i32,
  lines: i32,
): f64 {
  const rowBytes = 4 * width;
  let packed = weights;
  let total: f64 = 0;
  for (let row = 0; row < (height - 3) * rowBytes; row += rowBytes) {
    transformDown(plane + row, rowBytes, lines);
    let sum = f32x4.splat(0);
    let p1 = sum;
    let p2 = sum;
    let p3 = sum;
    // One run over all four lines: the windows that straddle two of them have no weight.
    for (let at = lines; at < lines + 4 * rowBytes; at += 16) {
      const a = v128.load(at);
      const b = v128.load(at, 4);
      const c = v128.load(at, 8);
      const d = v128.load(at, 12);
      const low = v128.load(packed);
      const high = v128.load(packed, 16);
      const c0 = inline.always(across(a, b, c, d, 0));
      const c1 = inline.always(across(a, b, c, d, 1));
      const c2 = inline.always(across(a, b, c, d, 2));
      const c3 = inline.always(across(a, b, c, d, 3));
      const g0 = mul(c0, i32x4.shl(low, 16));
      const g1 = mul(c1, low);
      const g2 = mul(c2, i32x4.shl(high, 16));
      const g3 = mul(c3, high);
      sum = add(sum, add(add(mul(g0, c0), mul(g1, c1)), add(mul(g2, c2), mul(g3, c3))));
      const s0 = inline.always(back(g0, g1, g2, g3, 0));
      const s1 = inline.always(back(g0, g1, g2, g3, 1));
      const s2 = inline.always(back(g0, g1, g2, g3, 2));
      const s3 = inline.always(back(g0, g1, g2, g3, 3));
      v128.store(at, inline.always(overlap(s0, s1, s2, s3, p1, p2, p3)));
      p1 = s1;
      p2 = s2;
      p3 = s3;
      packed += 32;
    }
    addUp(lines, rowBytes, gradient + row);
    total += sumLanes(sum);
  }
  return total / 2;
}

/** A window's own share of its smoothed energy. Its four neighbours split the rest. */
const OWN_SHARE: f32 = 0.3;

function weightAt(at: i32, above: i32, below: i32, parents: v128, band: i32, local: v128, scale: v128): v128 {
  const own = v128.load(at);
  const left = v128.shuffle<f32>(v128.load(at - 64), own, 3, 4, 5, 6);
  const right = v128.shuffle<f32>(own, v128.load(at, 64), 1, 2, 3, 4);
  const around = add(add(left, right), add(v128.load(at + above), v128.load(at + below)));
  const energy = add(
    add(mul(own, f32x4.splat(OWN_SHARE)), mul(around, f32x4.splat((1 - OWN_SHARE) / 4))),
    parents,
  );
  return f32x4.div(mul(scale, v128.load32_splat(band)), add(mul(energy, local), v128.load32_splat(band, 64)));
}

function pack(lowHalf: v128, highHalf: v128): v128 {
  return v128.or(i32x4.shr_u(lowHalf, 16), v128.and(highHalf, i32x4.splat(0xffff0000)));
}

function weighRow(
  energies: i32,
  above: i32,
  below: i32,
  rowBytes: i32,
  bands: i32,
  precisions: i32,
  parentShare: f32,
  weights: i32,
): void {
  const shares = f32x4.splat(parentShare);
  // A pair of bands at a time. Four would spill from the registers, which at some stack depths takes three times as long.
  for (let pair = 0; pair < 8; pair++) {
    const k = pair >> 1;
    const side = pair & 1;
    // Undoes the basis's scale, and the 16 windows that cover each pixel.
    const evenUnit = f32x4.splat((unit(k) * unit(0) * unit(k) * unit(0)) / 16);
    const oddUnit = f32x4.splat((unit(k) * unit(1) * unit(k) * unit(1)) / 16);
    const upShares = k === 0 ? f32x4.splat(0) : shares;
    const leftShares = side === 0 ? f32x4.splat(0) : shares;
    const up = k === 0 ? 0 : 4 * rowBytes;
    const band = bands + 8 * pair;
    let at = energies + 4 * k * rowBytes + 32 * side;
    let to = weights + 2 * k * rowBytes + 16 * side;
    for (let x = 0; x < rowBytes; x += 16, at += 64, to += 32) {
      const local = v128.load(precisions + x);
      const whole = v128.and(local, wholeWindows(x, rowBytes));
      const evenParents = add(mul(v128.load(at - up), upShares), mul(v128.load(at - 16), leftShares));
      const oddParents = add(mul(v128.load(at - up, 16), upShares), mul(v128.load(at), shares));
      const even = inline.always(weightAt(at, above, below, evenParents, band, local, mul(whole, evenUnit)));
      const odd = inline.always(
        weightAt(at + 16, above, below, oddParents, band + 4, local, mul(whole, oddUnit)),
      );
      v128.store(to, inline.always(pack(even, odd)));
    }
  }
}

/**
 * Sets each weight to gain / (energy + floor / precision). `bands` holds 16 gains, then 16 floors. The energy is the
 * pilot's, smoothed, with the shares that `shrinkWindows` describes. `scratch` is 74 rows.
 */
export function bandWeights(
  pilot: i32,
  width: i32,
  height: i32,
  bands: i32,
  precisions: i32,
  companion: i32,
  share: f32,
  parentShare: f32,
  weights: i32,
  scratch: i32,
): void {
  const rowBytes = 4 * width;
  const block = 16 * rowBytes;
  const other = scratch + 5 * rowBytes;
  const ring = other + block + 64;
  const rows = height - 3;
  // The first window has no left neighbour, and reads what lies before its block.
  memory.fill(ring - 64, 0, 3 * block + 128);
  for (let y = 0; y <= rows; y++) {
    if (y < rows) {
      const energies = ring + (y % 3) * block;
      analyseRow(pilot + y * rowBytes, rowBytes, scratch, energies);
      if (share > 0) analyseRow(companion + y * rowBytes, rowBytes, scratch, other);
      squareRow(energies, share > 0 ? other : energies, share, rowBytes, energies);
    }
    if (y === 0) continue;
    const middle = (y - 1) % 3;
    const above = ((max(y - 2, 0) % 3) - middle) * block;
    const below = ((min(y, rows - 1) % 3) - middle) * block;
    const local = precisions + y * rowBytes + 4;
    weighRow(
      ring + middle * block,
      above,
      below,
      rowBytes,
      bands,
      local,
      parentShare,
      weights + (y - 1) * 8 * rowBytes,
    );
  }
}
