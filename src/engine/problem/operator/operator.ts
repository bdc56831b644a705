import { addWrapped, type Corner, type Fft, type Spectrum } from "../../wasm/fft.js";
import { Plane, scoped } from "../../wasm/memory.js";

/** A and Aᵀ. An output may be its input. A blur is exact wherever its PSF fits inside the plane. */
export interface Operator {
  apply(plane: Plane, out: Plane): void;
  adjoint(plane: Plane, out: Plane): void;
}

/** One PSF of a blur, and its share at each pixel of a box. A uniform blur has one, with no shares. */
export interface BlurPart {
  /** Of the box's size. Like the planes, the box wraps round. */
  fft: Fft;
  corner: Corner;
  response: Spectrum;
  shares?: Plane;
}

/** The sum of what each part's `filter` makes of its box of the plane. `out` may be the plane. */
export function sumOverParts<Part extends BlurPart>(
  parts: readonly Part[],
  plane: Plane,
  out: Plane,
  filter: (part: Part, piece: Plane) => void,
): void {
  scoped(() => {
    const sum = new Plane(out.width, out.height);
    for (const part of parts) {
      scoped(() => {
        const piece = part.fft.allocatePlane();
        addWrapped(plane, part.corner, piece, [0, 0], piece);
        filter(part, piece);
        addWrapped(piece, [0, 0], sum, part.corner, piece);
      });
    }
    out.copyFrom(sum);
  });
}

export interface BlurOperator extends Operator {
  /** The Wiener filter Aᵀ(AAᵀ + weight)⁻¹; where the blur varies, that of the PSF at each pixel. */
  invert(plane: Plane, weight: number, out: Plane): void;
  /** (AAᵀ + weight)⁻¹, likewise. It is symmetric and positive. */
  whiten(plane: Plane, weight: number, out: Plane): void;
  /** The blur between the means of 2×2 pixels. The planes' sides are multiples of 16. */
  halved(): BlurOperator;
  /** A bound on ‖A‖². */
  readonly squaredNorm: number;
  /** The share of each pixel that is not blurred at all, if any is. */
  readonly unblurred?: Plane;
  readonly parts: readonly BlurPart[];
}

/** The same operator on each of a stack's `count` layers. */
export function eachLayer(operator: Operator, count: number): Operator {
  const layered = (way: keyof Operator) => (stack: Plane, out: Plane) => {
    for (const [i, plane] of stack.layers(count).entries()) operator[way](plane, out.layers(count)[i]);
  };
  return { apply: layered("apply"), adjoint: layered("adjoint") };
}
