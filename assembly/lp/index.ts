export { addScaled, addSlacks, dot, gatherSlacks, weighResiduals } from "./residual";
export { multiply, multiplyMagnitudes } from "./sparse";
export { step } from "./step";
