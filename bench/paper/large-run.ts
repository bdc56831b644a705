// One solver on one planted program, in a process of its own so that its peak memory is its own.
// Arguments: the solver ("restore" or one of HiGHS's), the number of variables, the limit in CPU seconds.
import { Worker } from "node:worker_threads";
import { solveLinearProgram } from "../../src/lp/index.js";
import { objectiveError, type Timing, timed } from "../measure.js";
import { plantedProgram } from "./planted.js";

export interface LargeRun extends Timing {
  status: string;
  peakMegabytes: number;
  error?: number;
  iterations?: number;
}

const TOLERANCE = 1e-4;
const SEED = 1;

/** The solvers block their thread and count wall time, which a busy machine would cut short. This counts CPU time. */
const WATCHDOG = `
  const [startedAt, usedBefore] = [performance.now(), process.cpuUsage()];
  setInterval(() => {
    const { user, system } = process.cpuUsage(usedBefore);
    const cpuSeconds = (user + system) / 1e6;
    if (cpuSeconds < require("node:worker_threads").workerData) return;
    const seconds = (performance.now() - startedAt) / 1000;
    const peakMegabytes = process.resourceUsage().maxRSS * 1024 / 1e6;
    require("node:fs").writeSync(1, JSON.stringify({ status: "stopped", seconds, cpuSeconds, peakMegabytes }));
    process.kill(process.pid, "SIGKILL");
  }, 250);`;

const [solver, columns, limit] = process.argv.slice(2);
const { program, optimum } = plantedProgram(Number(columns), SEED);
const highs = solver === "restore" ? undefined : await import("./highs.js");
new Worker(WATCHDOG, { eval: true, workerData: Number(limit), execArgv: [] }).unref();

const { status, objective, iterations, seconds, cpuSeconds } = timed(
  (): { status: string; objective: number; iterations?: number } =>
    highs?.solveWithHighs(program, solver === "pdlp" ? { solver, kkt_tolerance: TOLERANCE } : { solver }) ??
    solveLinearProgram(program, { tolerance: TOLERANCE, timeLimit: Infinity }),
);
const peakMegabytes = (process.resourceUsage().maxRSS * 1024) / 1e6;
const run: LargeRun = {
  status,
  iterations,
  error: objectiveError(objective, optimum),
  seconds,
  cpuSeconds,
  peakMegabytes,
};
console.log(JSON.stringify(run));
