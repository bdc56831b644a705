// The experiments of Skajaa's note, as Markdown tables and SVG plots: `npm run bench:paper`, after `npm run build`.
import "../src/threads/host.js";
import { cpus } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, Option } from "commander";
import { runBarrier } from "./paper/barrier.js";
import { runLarge } from "./paper/large.js";
import { runNetlib } from "./paper/netlib.js";
import { runRates } from "./paper/rates.js";

const EXPERIMENTS = ["rates", "netlib", "barrier", "large"] as const;

const command = new Command("npm run bench:paper --")
  .argument("[folder]", "Netlib's .mps files; without it that experiment is left out")
  .addOption(new Option("--only <names...>", "the experiments to run").choices(EXPERIMENTS))
  .option("--tolerance <number>", "for Netlib", Number, 1e-4)
  .option("--plots <folder>", "where the plots go", fileURLToPath(new URL("../docs/plots", import.meta.url)))
  .parse();
const [folder] = command.args;
const { only, tolerance, plots } = command.opts<{ only?: string[]; tolerance: number; plots: string }>();

const runners: Record<(typeof EXPERIMENTS)[number], (plotPath: string) => void> = {
  rates: runRates,
  netlib: (plotPath) =>
    folder
      ? runNetlib(folder, tolerance, plotPath)
      : console.log("\nNetlib is left out: no folder was given."),
  barrier: runBarrier,
  large: runLarge,
};

console.log(`${cpus()[0]?.model}, Node ${process.versions.node}`);
for (const name of EXPERIMENTS) if (!only || only.includes(name)) runners[name](join(plots, `${name}.svg`));
