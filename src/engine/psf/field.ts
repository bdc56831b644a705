import type { Size } from "../image.js";
import { type Blur, normalisedPsf, type Psf, type PsfField } from "./psf.js";

/** A value at each node of a field, row by row. */
export interface NodeMap {
  columns: number;
  rows: number;
  values: Float32Array;
}

const RUNG_STEPS = 16;

/** Where a pixel lies between the `nodes` of a field that spans `length` pixels: the node before it, and its way to the next. */
export function betweenNodes(pixel: number, length: number, nodes: number): [number, number] {
  const place = Math.min(1, Math.max(0, (pixel + 0.5) / length)) * (nodes - 1);
  const before = Math.max(0, Math.min(nodes - 2, Math.floor(place)));
  return [before, place - before];
}

export function psfsOf({ psf, field }: Pick<Blur, "psf" | "field">): Psf[] {
  return field?.psfs ?? [psf];
}

/** The least size that holds each of the PSFs about its centre. */
export function boundsOfPsfs(psfs: Psf[]): Size {
  const side = (key: keyof Size): number => 2 * Math.max(...psfs.map((psf) => psf[key] >> 1)) + 1;
  return { width: side("width"), height: side("height") };
}

/** A value that is known at the nodes, at a place that is given as shares of the picture's width and height. */
export function valueAt(
  values: Float32Array,
  { columns, rows }: Pick<PsfField, "columns" | "rows">,
  across: number,
  down: number,
): number {
  const [[column, u], [row, v]] = [betweenNodes(across - 0.5, 1, columns), betweenNodes(down - 0.5, 1, rows)];
  const along = (at: number): number => (1 - u) * values[at] + u * values[at + 1];
  return (1 - v) * along(row * columns + column) + v * along((row + 1) * columns + column);
}

export function psfAt(field: PsfField, across: number, down: number): Psf {
  const parts = field.psfs
    .map((psf, i) => ({ psf, share: valueAt(field.shares[i], field, across, down) }))
    .filter(({ share }) => share > 0);
  const { width, height } = boundsOfPsfs(parts.map(({ psf }) => psf));
  const data = new Float64Array(width * height);
  for (const { psf, share } of parts) {
    const first = ((height >> 1) - (psf.height >> 1)) * width + (width >> 1) - (psf.width >> 1);
    for (const [at, tap] of psf.data.entries()) {
      data[first + Math.floor(at / psf.width) * width + (at % psf.width)] += share * tap;
    }
  }
  return normalisedPsf(width, height, data);
}

export function fieldBlur(description: string, field: PsfField): Blur {
  return { description, psf: psfAt(field, 0.5, 0.5), field };
}

/** A PSF of its own at each node. */
export function gridField(columns: number, rows: number, psfs: Psf[]): PsfField {
  const shares = psfs.map((_, own) => Float32Array.from(psfs, (__, node) => (node === own ? 1 : 0)));
  return { columns, rows, psfs, shares };
}

/** A blend of two neighbours on a ladder of PSFs at each node, whose place on the ladder is in `rungs`. */
export function ladderField(
  columns: number,
  rows: number,
  ladder: Psf[],
  rungs: ArrayLike<number>,
): PsfField {
  // Whole steps keep a saved field short, and its shares exact.
  const places = Float32Array.from(rungs, (place) => Math.round(place * RUNG_STEPS) / RUNG_STEPS);
  const all = ladder.map((psf, rung) => ({
    psf,
    shares: places.map((place) => Math.max(0, 1 - Math.abs(place - rung))),
  }));
  const used = all.filter(({ shares }) => shares.some(Boolean));
  return { columns, rows, psfs: used.map(({ psf }) => psf), shares: used.map(({ shares }) => shares) };
}
