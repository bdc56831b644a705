import { fromOpponent, toOpponent } from "../../wasm/pointwise.js";
import type { Fidelity } from "./fidelity.js";

/** Chroma is signed, and the solver's variables are positive: this is added to it. */
export const CHROMA_LIFT = 4;

/** A fidelity on R, G and B as a function of luma and chroma. The rotation keeps its curvature. */
export function inOpponentBasis(fidelity: Fidelity): Fidelity {
  return {
    curvature: fidelity.curvature,
    evaluate(blurred) {
      fromOpponent(blurred, CHROMA_LIFT);
      const value = fidelity.evaluate(blurred);
      toOpponent(blurred, 0);
      return value;
    },
  };
}
