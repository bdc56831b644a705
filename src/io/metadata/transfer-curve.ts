// The curve that a file says its samples are stored under.
import type { TransferCurve } from "../../engine/analysis/transfer-curve.js";
import type { Metadata } from "../picture.js";

/** By H.273's codes. The others are sRGB's, near it, or unused. */
const CODED: Record<number, TransferCurve> = { 5: 2.8, 8: 1, 16: "pq", 17: 2.6, 18: "hlg" };
/** A power in this range is as good as sRGB's curve, which is 2.2 at mid-grey. */
const LIKE_SRGB = [1.9, 2.5];
/** No picture is stored under a power outside this range, so the file is mistaken. */
const PLAUSIBLE = [0.9, 4];

const TAG_TABLE = { start: 132, entryBytes: 12 };

/** Undefined for sRGB's curve, and where the file states none. */
export function transferCurveOf({ colourCodes, icc, unusualGamma }: Metadata): TransferCurve | undefined {
  if (colourCodes) return CODED[colourCodes.transfer];
  const codes = icc && tagOf(icc, "cicp");
  if (codes && codes.length > 9) return CODED[codes[9]];
  const tones = icc && (tagOf(icc, "gTRC") ?? tagOf(icc, "kTRC"));
  const power = (tones ? powerOf(tones) : unusualGamma) ?? Number.NaN;
  const isWithin = ([least, most]: number[]) => power >= least && power <= most;
  return isWithin(PLAUSIBLE) && !isWithin(LIKE_SRGB) ? Math.round(100 * power) / 100 : undefined;
}

function tagOf(icc: Uint8Array, name: string): Buffer | undefined {
  const profile = Buffer.from(icc.buffer, icc.byteOffset, icc.length);
  const { start, entryBytes } = TAG_TABLE;
  const count = profile.length < start ? 0 : profile.readUInt32BE(start - 4);
  const end = Math.min(profile.length, start + count * entryBytes);
  for (let at = start; at + entryBytes <= end; at += entryBytes) {
    if (profile.toString("latin1", at, at + 4) !== name) continue;
    const offset = profile.readUInt32BE(at + 4);
    return profile.subarray(offset, offset + profile.readUInt32BE(at + 8));
  }
  return undefined;
}

/** The power that meets an ICC curve at mid-grey. */
function powerOf(tag: Buffer): number | undefined {
  if (tag.length < 12) return undefined;
  const [type, body] = [tag.toString("latin1", 0, 4), tag.subarray(12)];
  if (type === "para") {
    const [g, a = 1, b = 0] = Array.from(
      { length: Math.min(body.length >> 2, tag.readUInt16BE(8) === 0 ? 1 : 3) },
      (_, i) => body.readInt32BE(4 * i) / 65536,
    );
    return -g * Math.log2(a / 2 + b);
  }
  const count = tag.readUInt32BE(8);
  if (type !== "curv" || body.length < 2 * count) return undefined;
  if (count < 2) return count === 0 ? 1 : body.readUInt16BE(0) / 256;
  const [before, after] = [(count - 1) >> 1, count >> 1].map((i) => body.readUInt16BE(2 * i) / 65535);
  return -Math.log2((before + after) / 2);
}
