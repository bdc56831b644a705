import highsModule from "highs";
import type { LinearProgram } from "../../src/lp/index.js";

export interface HighsResult {
  /** "optimal", "infeasible", "timeLimit" and so on. */
  status: string;
  objective: number;
}

// Its types describe its CommonJS build, in which the loader lies one level down.
const highs = await (highsModule as unknown as typeof highsModule.default)();

/** Solves the program with HiGHS. `options` are its own, such as `solver` and `time_limit`. */
export function solveWithHighs(
  program: LinearProgram,
  options: Record<string, string | number> = {},
): HighsResult {
  const { costs, matrix, rowLower } = program;
  const shape = { numCols: costs.length, numRows: rowLower.length };
  const data = {
    ...shape,
    sense: highs.constants.objectiveSense[program.sense ?? "minimize"],
    offset: program.constant ?? 0,
    colCost: Float64Array.from(costs),
    colLower: Float64Array.from(program.columnLower),
    colUpper: Float64Array.from(program.columnUpper),
    rowLower: Float64Array.from(rowLower),
    rowUpper: Float64Array.from(program.rowUpper),
    matrix: {
      ...shape,
      format: "csc" as const,
      starts: Int32Array.from(matrix.columnStarts),
      indices: Int32Array.from(matrix.rowIndices),
      values: Float64Array.from(matrix.values),
    },
  };
  return highs.withModel(data, (model) => {
    model.options.set({ output_flag: false, ...options });
    model.run();
    const code = model.getModelStatus();
    const [status] = Object.entries(highs.constants.modelStatus).find(([, value]) => value === code) ?? [
      `${code}`,
    ];
    return { status, objective: model.getObjectiveValue() };
  });
}
