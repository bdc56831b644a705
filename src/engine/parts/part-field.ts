// A picture that is blurred in parts is a field: a member for each part's PSF, and a sharp one for the rest.
import { islandsOf } from "../analysis/islands.js";
import { Lattice } from "../analysis/lattice.js";
import type { Region, Size } from "../image.js";
import type { NodeMap } from "../psf/field.js";
import type { Blur, Psf, PsfField } from "../psf/psf.js";
import { POINT } from "../psf/taps.js";
import { sum } from "../statistics.js";

/** Whole steps keep a saved field short, and its shares exact. */
const SHARE_STEPS = 64;

export interface FieldMember {
  psf: Psf;
  /** At each node of the picture's lattice. */
  shares: Float32Array;
}

const isSharp = ({ data }: Psf): boolean => data.length === 1;

/** The members of a blur that holds as far as `shares` say. */
export function membersOf({ psf, field }: Blur, lattice: Lattice, shares: Float32Array): FieldMember[] {
  if (!field) return [{ psf, shares }];
  const given = new Lattice(lattice.size, field);
  return field.psfs.map((own, i) => ({
    psf: own,
    shares: lattice.sampled((x, y, node) => shares[node] && shares[node] * given.read(field.shares[i], x, y)),
  }));
}

/** Where members overlap, the earlier comes first. Null if none has a share. Its `psf` is that of the largest part. */
export function partBlur(
  description: string,
  { columns, rows }: Lattice,
  members: FieldMember[],
): Blur | null {
  const left = new Float32Array(columns * rows).fill(1);
  const byPsf = new Map<Psf, Float32Array>();
  for (const { psf, shares } of members.filter(({ psf }) => !isSharp(psf))) {
    const own = byPsf.get(psf) ?? new Float32Array(left.length);
    for (let node = 0; node < left.length; node++) {
      const share = Math.min(left[node], Math.round(shares[node] * SHARE_STEPS) / SHARE_STEPS);
      own[node] += share;
      left[node] -= share;
    }
    if (own.some(Boolean)) byPsf.set(psf, own);
  }
  if (byPsf.size === 0) return null;
  const sharp: [Psf, Float32Array][] = left.some(Boolean) ? [[POINT, left]] : [];
  const all = [...sharp, ...byPsf];
  const field = { columns, rows, psfs: all.map(([psf]) => psf), shares: all.map(([, shares]) => shares) };
  return { description, psf: mainPsfOf(field), field };
}

/** The blurred member with the largest share. */
export function mainPsfOf({ psfs, shares }: PsfField): Psf {
  const totals = shares.map((own, i) => (isSharp(psfs[i]) ? -1 : sum(own)));
  return psfs[totals.indexOf(Math.max(...totals))];
}

/** The share of each node that is blurred. Undefined unless the blur is a field that leaves some node wholly sharp. */
export function blurredShares({ field }: Blur): NodeMap | undefined {
  if (!field?.psfs.some(isSharp)) return undefined;
  const values = new Float32Array(field.columns * field.rows);
  for (const own of field.shares.filter((_, i) => !isSharp(field.psfs[i])))
    for (let node = 0; node < values.length; node++) values[node] += own[node];
  return values.includes(0) ? { columns: field.columns, rows: field.rows, values } : undefined;
}

/** A loaded field's `psf` is its centre's, which may be the sharp member. */
export function withMainPsf(blur: Blur): Blur {
  return blur.field && blurredShares(blur) ? { ...blur, psf: mainPsfOf(blur.field) } : blur;
}

/** The blurred members alone, as seen in `box` of the picture. Where none has a share, the main one holds. */
export function blurredMembersIn(field: PsfField, size: Size, box: Region): PsfField {
  const whole = new Lattice(size, field);
  const [own, main] = [Lattice.withPitch(box, whole.across), mainPsfOf(field)];
  const psfs = field.psfs.filter((psf) => !isSharp(psf));
  const shares = psfs.map((psf) => {
    const [values, least] = [field.shares[field.psfs.indexOf(psf)], psf === main ? Number.EPSILON : 0];
    return own.sampled((x, y) => values[whole.nodeAt(box.left + x, box.top + y)] || least);
  });
  return { columns: own.columns, rows: own.rows, psfs, shares };
}

/** The boxes of the parts that a blur holds in, the largest first. None unless the rest is sharp. */
export function regionsOf(blur: Blur, size: Size): Region[] {
  const shares = blurredShares(blur);
  if (!shares) return [];
  const lattice = new Lattice(size, shares);
  return islandsOf(shares.values, shares.columns)
    .sort((a, b) => b.length - a.length)
    .map((nodes) => lattice.boxAround(nodes));
}
