import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { table } from "../measure.js";
import type { LargeRun } from "./large-run.js";

const SIZES = [10_000, 1_000_000];
const SOLVERS = { restore: "this solver", choose: "HiGHS, default", pdlp: "HiGHS, PDLP" };
const CPU_SECONDS_LIMIT = 300;

/** Planted programs of up to a million variables, beside HiGHS. */
export function runLarge(): void {
  const columns = [
    "variables",
    "solver",
    "status",
    "iterations",
    "objective error",
    "CPU s",
    "wall s",
    "peak MB",
  ];
  const printRow = table("Large programs", columns);
  const script = fileURLToPath(new URL("./large-run.ts", import.meta.url));
  for (const size of SIZES) {
    for (const [solver, name] of Object.entries(SOLVERS)) {
      const command = [...process.execArgv, script, solver, `${size}`, `${CPU_SECONDS_LIMIT}`];
      const { stdout, stderr } = spawnSync(process.execPath, command, { encoding: "utf8" });
      if (stdout === "") {
        printRow([size, name, `failed: ${/^\w*Error.{0,80}/m.exec(stderr)?.[0] ?? "no result"}`]);
        continue;
      }
      const run: LargeRun = JSON.parse(stdout);
      printRow([
        size,
        name,
        run.status,
        run.iterations ?? "",
        run.error?.toExponential(0) ?? "",
        run.cpuSeconds.toFixed(1),
        run.seconds.toFixed(1),
        run.peakMegabytes.toFixed(0),
      ]);
    }
  }
}
