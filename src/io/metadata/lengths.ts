import type { Voxel } from "../../engine/volume/volume.js";

/** In nanometres. */
export const MICROMETRE = 1e3;

const UNITS: [name: RegExp, nanometres: number][] = [
  [/^(pm|picomet(er|re)s?)$/, 1e-3],
  [/^(\u00e5|[a\u00e5]ngstr[o\u00f6]ms?)$/, 0.1],
  [/^(nm|nanomet(er|re)s?)$/, 1],
  [/^([u\u03bc]m|micro(ns?|met(er|re)s?))$/, MICROMETRE],
  [/^(mm|millimet(er|re)s?)$/, 1e6],
  [/^cm$/, 1e7],
  [/^m$/, 1e9],
];
/** Programs round a pixel's two sides differently, by less than this share. */
const SQUARE_TOLERANCE = 0.01;

/** Headers are read as Latin-1. Their units may be UTF-8 or ImageJ's escapes, and µ and Å each have two codes. */
function plainName(unit: string): string {
  return unit
    .replace(/[\xc2-\xef][\x80-\xbf]+/g, (bytes) => Buffer.from(bytes, "latin1").toString())
    .replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
    .normalize("NFKC")
    .trim()
    .toLowerCase();
}

/** Nothing unless it is a length. Its sign goes: a stack that was taken downwards has a negative step. */
export function inNanometres(length: number | undefined, unit = ""): number | undefined {
  const name = plainName(unit);
  const size = Math.abs(length ?? 0) * (UNITS.find(([pattern]) => pattern.test(name))?.[1] ?? 0);
  return size > 0 && size < Infinity ? size : undefined;
}

export function voxelOf(x: number | undefined, y: number | undefined, z: number | undefined): Partial<Voxel> {
  return x && y && Math.abs(y / x - 1) > SQUARE_TOLERANCE ? { xy: x, y, z } : { xy: x ?? y, z };
}
