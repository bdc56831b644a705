export { parseMps } from "./mps/parse.js";
export type { NamedLinearProgram } from "./mps/sections.js";
export type { LinearProgram, SparseMatrix } from "./program.js";
export type { Residuals } from "./residuals.js";
export type { LinearProgramOptions, LinearProgramResult, LinearProgramStatus } from "./solve.js";
export { solveLinearProgram } from "./solve.js";
