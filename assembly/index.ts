export { gatherGradient, scatterChange } from "./estimate/shake-fit";
export {
  applyWindow,
  fillUnobserved,
  filterBand,
  keepEdges,
  shrinkAndTurn,
  shrinkBand,
} from "./estimate/shake-planes";
export {
  addLikelihoodTerms,
  addSketchTerms,
  discountMisfit,
  gainTerms,
  posteriorSpectrum,
  removeGain,
  solveLatent,
  spectrumPeak,
} from "./estimate/shake-spectra";
export {
  addPower,
  blockSlopes,
  gather,
  rowProducts,
  whittleColumns,
  windowedDifferences,
} from "./estimate/spectral";
export { fftFilter, fftForward, fftInverse, spectrumProduct } from "./fft/fft";
export { fftTwiddles } from "./fft/line";
export { latticePlaces, matchBlocks } from "./objective/block-matching";
export { gaussianFidelity, lightAboveClipped, markFree, poissonFidelity } from "./objective/fidelity";
export { guidedPrior, guideWeights } from "./objective/guided-prior";
export { addGroupMisfits, fitGroups, removeMisfits, sumDoubts, trustGroups } from "./objective/low-rank";
export { blend, dot, fromOpponent, largest, multiply, toOpponent } from "./objective/pointwise";
export { shrinkWindows } from "./objective/shrink";
export { proxStep, sumLog } from "./objective/step";
export { sumTaps } from "./objective/taps";
export { totalVariation } from "./objective/total-variation";

/** The host owns all memory from here on. */
export function heapBase(): usize {
  return __heap_base;
}
