export type { ConvexFunction, MinimizeOptions, MinimizeProgress, MinimizeResult } from "./minimize.js";
export { minimize } from "./minimize.js";
