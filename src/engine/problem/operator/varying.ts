// A blur that varies, as a blend of convolutions: Nagy and O'Leary, "Restoring images degraded by spatially variant
// blur", SIAM Journal on Scientific Computing, 1998.
import type { Region, Size } from "../../image.js";
import { betweenNodes } from "../../psf/field.js";
import type { Psf, PsfField } from "../../psf/psf.js";
import { reducePsf } from "../../psf/reduction.js";
import { squareRoot } from "../../wasm/curves.js";
import type { Fft, Spectrum } from "../../wasm/fft.js";
import { Plane } from "../../wasm/memory.js";
import { addProduct, blend, highest, multiply } from "../../wasm/pointwise.js";
import { summedCells } from "../../wasm/samples.js";
import type { BlurOperator } from "./operator.js";
import { uniformOperator } from "./uniform.js";

/** One PSF's share at each pixel of `frame`, or null if it has none there. */
function sharesIn(
  { columns, rows }: PsfField,
  nodes: Float32Array,
  frame: Region,
  picture: Size,
): Plane | null {
  const across = Array.from({ length: frame.width }, (_, x) =>
    betweenNodes(frame.left + x, picture.width, columns),
  );
  const down = Array.from({ length: frame.height }, (_, y) =>
    betweenNodes(frame.top + y, picture.height, rows),
  );
  const firstRow = down[0][0];
  const lines = Array.from({ length: down[frame.height - 1][0] - firstRow + 2 }, (_, row) => {
    const first = (firstRow + row) * columns;
    return Float32Array.from(
      across,
      ([column, u]) => (1 - u) * nodes[first + column] + u * nodes[first + column + 1],
    );
  });
  if (!lines.some((line) => line.some(Boolean))) return null;
  const shares = new Plane(frame.width, frame.height);
  const sources = new Plane(frame.width, lines.length).layers(lines.length);
  for (const [row, line] of lines.entries()) sources[row].samples.set(line);
  for (const [y, [row, v]] of down.entries()) {
    blend(1 - v, sources[row - firstRow], v, sources[row - firstRow + 1], shares.part(1, y));
  }
  return shares;
}

/** A x = Σ sharesⱼ ∘ (psfⱼ ∗ x), on the part `frame` of a picture. */
export function varyingOperator(field: PsfField, frame: Region, picture: Size, fft: Fft): BlurOperator {
  const present = field.psfs.flatMap((psf, i) => {
    const shares = sharesIn(field, field.shares[i], frame, picture);
    return shares ? [{ psf, shares }] : [];
  });
  return blendOf(present, fft);
}

function blendOf(present: { psf: Psf; shares: Plane }[], fft: Fft): BlurOperator {
  const unblurred = present.find(({ psf }) => psf.data.length === 1)?.shares;
  if (present.length === 1) return { ...uniformOperator(present[0].psf, fft), unblurred };
  const parts = present.map(({ psf, shares }) => ({ response: fft.response(psf), shares }));
  const [spectrum, product] = [fft.allocateSpectrum(), fft.allocateSpectrum()];
  const [piece, root, sum] = [fft.allocatePlane(), fft.allocatePlane(), fft.allocatePlane()];

  /** One forward transform serves every part. */
  function blendFiltered(plane: Plane, filter: (response: Spectrum) => void, out: Plane): void {
    fft.forward(plane, spectrum);
    out.samples.fill(0);
    for (const { response, shares } of parts) {
      filter(response);
      fft.inverse(product, piece);
      addProduct(shares, piece, out);
    }
  }

  function adjoint(plane: Plane, out: Plane): void {
    spectrum.samples.fill(0);
    for (const { response, shares } of parts) {
      multiply(plane, shares, piece);
      fft.forward(piece, product);
      fft.multiplyConjugate(product, response, product);
      blend(1, spectrum, 1, product, spectrum);
    }
    fft.inverse(spectrum, out);
  }

  sum.samples.fill(1);
  adjoint(sum, sum);
  return {
    apply: (plane, out) => blendFiltered(plane, (response) => fft.multiply(spectrum, response, product), out),
    adjoint,
    invert: (plane, weight, out) =>
      blendFiltered(plane, (response) => fft.divide(spectrum, response, weight, product), out),
    whiten(plane, weight, out) {
      sum.samples.fill(0);
      for (const { response, shares } of parts) {
        squareRoot(shares, root);
        multiply(plane, root, piece);
        fft.whiten(piece, response, weight, piece);
        addProduct(root, piece, sum);
      }
      out.copyFrom(sum);
    },
    halved: () =>
      blendOf(
        present.map(({ psf, shares }) => ({ psf: reducePsf(psf, 2), shares: summedCells(shares, 1 / 4) })),
        fft.halved(),
      ),
    // Each row of A sums to 1, so by Schur's test the largest column sum is a bound.
    squaredNorm: highest(sum),
    unblurred,
    parts,
  };
}
