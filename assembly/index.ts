export { addBlockSteps, blockMean, blockRoughness, blockSlopes } from "./estimate/blocks";
export { castVotes, findEdgeSamples, takeEdgesOn } from "./estimate/hough";
export { gatherPoints, scatterPoints } from "./estimate/poses";
export {
  addPower,
  gather,
  logarithms,
  rowProducts,
  scatterRipples,
  whittleColumns,
  windowedDifferences,
} from "./estimate/spectral";
export { solvePositive, weightedQuantile } from "./estimate/statistics";
export {
  fftFilter,
  fftForward,
  fftInverse,
  fftPlanBytes,
  spectrumProduct,
  spectrumQuotient,
} from "./fft/fft";
export { fftTwiddles } from "./fft/line";
export { addWrapped, separableSpectrum } from "./fft/periodic";
export { clearOverhang, gatherCells, spreadCells } from "./network/cells";
export {
  fromTones,
  makePositive,
  reciprocal,
  shortfall,
  squareRoot,
  squash,
  toTones,
} from "./network/curves";
export { addDense, poolFeatures, widenHalves } from "./network/heads";
export { packWeights } from "./network/product";
export {
  applyWindow,
  clampTo,
  compress,
  curve,
  forwardDifferences,
  halvePlane,
  uncurve,
} from "./network/search";
export { convolveMap, transformTaps, winogradWorkBytes } from "./network/winograd";
export { bandPenalty, bandWeights } from "./objective/band-prior";
export { latticePlaces, matchBlocks } from "./objective/block-matching";
export { centredQuadratic } from "./objective/centred";
export { gaussianFidelity, lightAboveClipped, markFree, poissonFidelity } from "./objective/fidelity";
export { addGroupMisfits, fitGroups, removeMisfits, sumDoubts, trustGroups } from "./objective/low-rank";
export { addProduct, blend, dot, fromOpponent, largest, multiply, toOpponent } from "./objective/pointwise";
export { shrinkWindows } from "./objective/shrink";
export { proxStep, sumLog } from "./objective/step";
export { sumTaps } from "./objective/taps";
export { totalVariation } from "./objective/total-variation";
export { readBlocks } from "./samples/blocks";
export { blankFlanks, bridgeGaps, fillHoles } from "./samples/gaps";
export { enlargeRow, sumCells } from "./samples/resize";
export { storeSamples } from "./samples/store";
export { filterDepth, transformDepth } from "./volume/depth";
export { addNeighbourMean, relativeCurvature } from "./volume/roughness";
export { proportionalSteps } from "./volume/steps";

/** The host owns all memory from here on. */
export function heapBase(): usize {
  return __heap_base;
}
