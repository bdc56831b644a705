export { latticePlaces, matchBlocks } from "./block-matching";
export { fftFilter, fftForward, fftInverse, spectrumProduct } from "./fft";
export { fftTwiddles } from "./fft-line";
export { gaussianFidelity, lightAboveClipped, markFree, poissonFidelity } from "./fidelity";
export { guidedPrior, guideWeights } from "./guided-prior";
export { addGroupMisfits, fitGroups, removeMisfits, sumDoubts, trustGroups } from "./low-rank";
export { blend, dot, fromOpponent, largest, multiply, toOpponent } from "./pointwise";
export { gatherGradient, scatterChange } from "./shake-fit";
export {
  applyWindow,
  fillUnobserved,
  filterBand,
  keepEdges,
  shrinkAndTurn,
  shrinkBand,
} from "./shake-planes";
export {
  addLikelihoodTerms,
  addSketchTerms,
  discountMisfit,
  gainTerms,
  posteriorSpectrum,
  removeGain,
  solveLatent,
  spectrumPeak,
} from "./shake-spectra";
export { shrinkWindows } from "./shrink";
export {
  addPower,
  blockSlopes,
  gather,
  rowProducts,
  whittleColumns,
  windowedDifferences,
} from "./spectral";
export { proxStep, sumLog } from "./step";
export { sumTaps } from "./taps";
export { totalVariation } from "./total-variation";

/** The host owns all memory from here on. */
export function heapBase(): usize {
  return __heap_base;
}
