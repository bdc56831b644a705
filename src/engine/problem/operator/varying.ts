// A blur that varies, as a blend of convolutions: Nagy and O'Leary, "Restoring images degraded by spatially variant
// blur", SIAM Journal on Scientific Computing, 1998.
import type { Region, Size } from "../../image.js";
import { betweenNodes } from "../../psf/field.js";
import type { Psf, PsfField } from "../../psf/psf.js";
import { reducePsf } from "../../psf/reduction.js";
import { squareRoot } from "../../wasm/curves.js";
import { addWrapped, type Corner, evenFftSize, Fft } from "../../wasm/fft.js";
import { Plane, rowOf, scoped } from "../../wasm/memory.js";
import { blend, highest, multiply } from "../../wasm/pointwise.js";
import { summedCells } from "../../wasm/samples.js";
import { type BlurOperator, sumOverParts } from "./operator.js";
import { uniformOperator } from "./uniform.js";

/** A PSF is applied in a box round its share, with a margin of this many of its reaches for the inverse filter's tails. */
const MARGIN_REACHES = 1.5;

interface BoxedPsf {
  psf: Psf;
  corner: Corner;
  shares: Plane;
}

/** For each pixel along a side of the frame, the node before it and its way to the next. */
type Steps = [node: number, way: number][];

/** The pixels that these nodes have a share in, and a margin: its start, which is even, and the steps from there on. */
function stretchOf(steps: Steps, nodes: number[], margin: number): { start: number; steps: Steps } {
  const [least, most] = [Math.min(...nodes), Math.max(...nodes)];
  const first = steps.findIndex(([node]) => node >= least - 1);
  const last = steps.findLastIndex(([node]) => node <= most);
  const start = 2 * Math.floor((first - margin) / 2);
  const length = evenFftSize(last + 1 + margin - start);
  if (length >= steps.length) return { start: 0, steps };
  return { start, steps: Array.from({ length }, (_, i) => steps[(start + i + steps.length) % steps.length]) };
}

/** Null if the PSF has no share in the frame. */
function boxed(psf: Psf, nodes: Float32Array, columns: number, across: Steps, down: Steps): BoxedPsf | null {
  const [ownColumns, ownRows] = [new Set<number>(), new Set<number>()];
  for (let row = down[0][0]; row <= down[down.length - 1][0] + 1; row++) {
    for (let column = across[0][0]; column <= across[across.length - 1][0] + 1; column++) {
      if (!nodes[row * columns + column]) continue;
      ownColumns.add(column);
      ownRows.add(row);
    }
  }
  if (ownRows.size === 0) return null;
  const [xs, ys] = [
    stretchOf(across, [...ownColumns], Math.ceil(MARGIN_REACHES * (psf.width >> 1))),
    stretchOf(down, [...ownRows], Math.ceil(MARGIN_REACHES * (psf.height >> 1))),
  ];
  const shares = new Plane(xs.steps.length, ys.steps.length);
  scoped(() => {
    const lineAt = (first: number): Plane =>
      rowOf(
        xs.steps.map((step) => (1 - step[1]) * nodes[first + step[0]] + step[1] * nodes[first + step[0] + 1]),
      );
    const [lines, empty] = [
      new Map([...ownRows].map((row) => [row, lineAt(row * columns)])),
      new Plane(shares.width),
    ];
    for (const [y, [row, v]] of ys.steps.entries())
      blend(1 - v, lines.get(row) ?? empty, v, lines.get(row + 1) ?? empty, shares.part(1, y));
  });
  return { psf, corner: [xs.start, ys.start], shares };
}

/** A x = Σ sharesⱼ ∘ (psfⱼ ∗ x), on the part `frame` of a picture. */
export function varyingOperator(field: PsfField, frame: Region, picture: Size, fft: Fft): BlurOperator {
  const { columns, rows, psfs, shares } = field;
  const across = Array.from({ length: frame.width }, (_, x) =>
    betweenNodes(frame.left + x, picture.width, columns),
  );
  const down = Array.from({ length: frame.height }, (_, y) =>
    betweenNodes(frame.top + y, picture.height, rows),
  );
  return blendOf(
    psfs.flatMap((psf, i) => boxed(psf, shares[i], columns, across, down) ?? []),
    fft,
  );
}

function blendOf(present: BoxedPsf[], whole: Fft): BlurOperator {
  const point = present.find(({ psf }) => psf.data.length === 1);
  const unblurred = point && whole.allocatePlane();
  if (point && unblurred) addWrapped(point.shares, [0, 0], unblurred, point.corner, point.shares);
  if (present.length === 1) return { ...uniformOperator(present[0].psf, whole), unblurred };
  const parts = present.map(({ psf, corner, shares }) => {
    const fft = shares.length === whole.width * whole.height ? whole : new Fft(shares.width, shares.height);
    return { fft, corner, shares, response: fft.response(psf) };
  });
  const adjoint = (plane: Plane, out: Plane): void =>
    sumOverParts(parts, plane, out, ({ fft, response, shares }, piece) => {
      multiply(piece, shares, piece);
      fft.correlate(piece, response, piece);
    });
  return {
    apply: (plane, out) =>
      sumOverParts(parts, plane, out, ({ fft, response, shares }, piece) => {
        fft.convolve(piece, response, piece);
        multiply(piece, shares, piece);
      }),
    adjoint,
    invert: (plane, weight, out) =>
      sumOverParts(parts, plane, out, ({ fft, response, shares }, piece) => {
        fft.invert(piece, response, weight, piece);
        multiply(piece, shares, piece);
      }),
    whiten: (plane, weight, out) =>
      sumOverParts(parts, plane, out, ({ fft, response, shares }, piece) => {
        const root = fft.allocatePlane();
        squareRoot(shares, root);
        multiply(piece, root, piece);
        fft.whiten(piece, response, weight, piece);
        multiply(piece, root, piece);
      }),
    halved: () =>
      blendOf(
        present.map(({ psf, corner: [left, top], shares }) => ({
          psf: reducePsf(psf, 2),
          corner: [left / 2, top / 2],
          shares: summedCells(shares, 1 / 4),
        })),
        whole.halved(),
      ),
    // Each row of A sums to 1, so by Schur's test the largest column sum is a bound.
    get squaredNorm() {
      return scoped(() => {
        const sums = whole.allocatePlane();
        sums.samples.fill(1);
        adjoint(sums, sums);
        return highest(sums);
      });
    },
    unblurred,
    parts,
  };
}
