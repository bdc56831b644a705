import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseMps, solveLinearProgram } from "../../src/lp/index.js";
import { objectiveError, table, timed } from "../measure.js";
import { solveWithHighs } from "./highs.js";
import { linearAxis, powerAxis, type Series, writePlot } from "./plot.js";

const SECONDS_LIMIT = 20;

/**
 * Every .mps file of the folder and of its infeasible/ subfolder, beside HiGHS. The objective's error is against
 * the folder's optima.tsv, or against HiGHS where that has no entry.
 */
export function runNetlib(folder: string, tolerance: number, plotPath: string): void {
  const optima = readOptima(join(folder, "optima.tsv"));
  const rows: (string | number)[][] = [
    ["problem", "rows × columns", "status", "iterations", "objective error", "CPU s", "HiGHS CPU s"],
  ];
  const paths = mpsFilesIn(folder);
  // Unmeasured, so that the first row does not pay for compiling either solver.
  solveBothWays(paths[0], tolerance);
  const runs = paths.map((path) => {
    const { name, program, ours, highs } = solveBothWays(path, tolerance);
    const error = objectiveError(ours.objective, optima.get(name) ?? highs.objective);
    rows.push([
      name,
      `${program.rowLower.length} × ${program.costs.length}`,
      ours.status,
      ours.iterations,
      error.toExponential(0),
      ours.cpuSeconds.toFixed(2),
      highs.status === "optimal" ? highs.cpuSeconds.toFixed(3) : highs.status,
    ]);
    return { ours, highs, error };
  });

  writeFileSync(plotPath.replace(/\.svg$/, ".csv"), rows.map((row) => `${row.join(",")}\n`).join(""));
  const solved = runs.filter(({ ours }) => ours.status === "optimal");
  const logRatios = solved.map(({ ours, highs }) => Math.log(ours.cpuSeconds / highs.cpuSeconds));
  const meanRatio = Math.exp(logRatios.reduce((sum, value) => sum + value, 0) / solved.length);
  const worstError = Math.max(...solved.map(({ error }) => error));
  console.log(
    `\n${solved.length} of ${runs.length} optimal, with objective errors up to ${worstError.toExponential(0)}, ` +
      `in ${meanRatio.toFixed(1)} times HiGHS's time (geometric mean); sooner than HiGHS on ` +
      `${logRatios.filter((value) => value < 0).length}.`,
  );
  writePlot(plotPath, [
    {
      title: "Netlib problems solved",
      x: powerAxis("CPU seconds for each", -3, 2),
      y: linearAxis("problems", [0, runs.length]),
      series: [
        solvedByTime(
          `this solver, ${tolerance.toExponential()}`,
          runs.map(({ ours }) => ours),
        ),
        solvedByTime(
          "HiGHS",
          runs.map(({ highs }) => highs),
        ),
      ],
    },
  ]);
  runInfeasible(join(folder, "infeasible"), tolerance);
}

function runInfeasible(folder: string, tolerance: number): void {
  if (!existsSync(folder)) return;
  const printRow = table("Infeasible problems", ["problem", "status", "iterations", "CPU s", "HiGHS"]);
  for (const path of mpsFilesIn(folder)) {
    const { name, ours, highs } = solveBothWays(path, tolerance);
    printRow([name, ours.status, ours.iterations, ours.cpuSeconds.toFixed(2), highs.status]);
  }
}

function solveBothWays(path: string, tolerance: number) {
  const program = parseMps(readFileSync(path, "utf8"));
  return {
    name: basename(path, ".mps"),
    program,
    ours: timed(() => solveLinearProgram(program, { tolerance, timeLimit: SECONDS_LIMIT })),
    highs: timed(() => solveWithHighs(program, { time_limit: SECONDS_LIMIT })),
  };
}

function mpsFilesIn(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(".mps")) : [];
  if (names.length === 0) throw new Error(`${folder} holds no .mps files`);
  return names.sort().map((name) => join(folder, name));
}

/** The table has a header, and gives each `name`'s optimum as `highs` + `obj_constant`. */
function readOptima(path: string): Map<string, number> {
  if (!existsSync(path)) return new Map();
  const lines = readFileSync(path, "utf8").trim().split(/\r?\n/);
  const [header, ...rows] = lines.map((line) => line.split("\t"));
  const cell = (row: string[], column: string) => row[header.indexOf(column)];
  return new Map(
    rows.map((row) => [cell(row, "name"), Number(cell(row, "highs")) + Number(cell(row, "obj_constant"))]),
  );
}

function solvedByTime(name: string, runs: { status: string; cpuSeconds: number }[]): Series {
  const times = runs.filter(({ status }) => status === "optimal").map(({ cpuSeconds }) => cpuSeconds);
  const stairs = times
    .sort((a, b) => a - b)
    .flatMap((time, k): Series["points"] => [
      [time, k],
      [time, k + 1],
    ]);
  return { name, points: [...stairs, [SECONDS_LIMIT, times.length]] };
}
