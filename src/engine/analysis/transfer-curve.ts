// From stored values to light and back, both as shares of the most that the file can store.

/** sRGB's, BT.2100's two for HDR, or a power: 1 is linear. */
export type TransferCurve = "srgb" | "pq" | "hlg" | number;

export function decodeSrgb(stored: number): number {
  return stored <= 0.04045 ? stored / 12.92 : ((stored + 0.055) / 1.055) ** 2.4;
}

export function encodeSrgb(light: number): number {
  return light <= 0.0031308 ? light * 12.92 : 1.055 * light ** (1 / 2.4) - 0.055;
}

const PQ = { m1: 2610 / 16384, m2: 2523 / 32, c1: 107 / 128, c2: 2413 / 128, c3: 2392 / 128 };
const HLG = { a: 0.17883277, b: 0.28466892, c: 0.55991073 };

const NAMED = {
  srgb: { decode: decodeSrgb, encode: encodeSrgb, white: 1 },
  pq: {
    decode(stored: number) {
      const root = stored ** (1 / PQ.m2);
      return (Math.max(0, root - PQ.c1) / (PQ.c2 - PQ.c3 * root)) ** (1 / PQ.m1);
    },
    encode: (light: number) => ((PQ.c1 + PQ.c2 * light ** PQ.m1) / (1 + PQ.c3 * light ** PQ.m1)) ** PQ.m2,
    white: 203 / 10_000,
  },
  hlg: {
    decode: (stored: number) =>
      stored <= 0.5 ? stored ** 2 / 3 : (Math.exp((stored - HLG.c) / HLG.a) + HLG.b) / 12,
    encode: (light: number) =>
      light <= 1 / 12 ? Math.sqrt(3 * light) : HLG.a * Math.log(12 * light - HLG.b) + HLG.c,
    white: 0.265,
  },
};

/** The light of white paper. HDR keeps the rest for lamps and glints. */
export function diffuseWhite(curve: TransferCurve): number {
  return typeof curve === "number" ? 1 : NAMED[curve].white;
}

/** An S-curve from black to white, whose slope at the middle is √(1 + contrast). */
function withContrast(tone: number, contrast: number): number {
  const swing = 2 * tone - 1;
  if (contrast === 0 || Math.abs(swing) >= 1) return tone;
  return (1 + swing * Math.sqrt((1 + contrast) / (1 + contrast * swing ** 2))) / 2;
}

/** `contrast` is that of the S-curve which a camera added to the `curve`. */
export function toLight(stored: number, contrast: number, curve: TransferCurve = "srgb"): number {
  const tone = withContrast(stored, -contrast / (1 + contrast));
  return typeof curve === "number" ? tone ** curve : NAMED[curve].decode(tone);
}

export function fromLight(light: number, contrast: number, curve: TransferCurve = "srgb"): number {
  if (curve === "srgb") return withContrast(encodeSrgb(light), contrast);
  if (light <= 0) return 0;
  return withContrast(
    typeof curve === "number" ? light ** (1 / curve) : NAMED[curve].encode(light),
    contrast,
  );
}
