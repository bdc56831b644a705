import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { psnr } from "../../src/compare/metrics.js";
import type { RawImage } from "../../src/engine/image.js";
import { readPicture } from "../../src/io/index.js";
import { table } from "../measure.js";

export interface Files {
  input: string;
  /** The Gaussian, as a text matrix. */
  psf: string;
  output: string;
}

export const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
export const RESTORE = [process.execPath, pathOf("../../dist/cli/main.cjs")];
/** GNU time reports a child's peak memory. */
const METER = ["/usr/bin/time", "--format=%M"];

const works = ([program, ...words]: string[]): boolean =>
  spawnSync(program, words, { stdio: "ignore" }).status === 0;

/** One that has scikit-image. */
export function findPython(): string | undefined {
  return ["python3", "/usr/bin/python3"].find((name) => works([name, "-c", "import skimage"]));
}

function peersOf({ input, psf, output }: Files, sigma: number): Record<string, string[]> {
  const peers: Record<string, string[]> = {};
  const python = findPython();
  if (python) {
    peers["scikit-image Wiener"] = [python, pathOf("peer.py"), "wiener", input, psf, output];
    peers["scikit-image Richardson-Lucy, 30"] = [python, pathOf("peer.py"), "rl", input, psf, output];
  } else console.log("\nscikit-image is not installed.");
  if (works(["gmic", "version"])) {
    peers["G'MIC Richardson-Lucy, 30"] = [
      "gmic",
      input,
      ...`deblur_richardsonlucy ${sigma},30,1 cut 0,255 round output`.split(" "),
      output,
    ];
  } else console.log("\nG'MIC is not installed.");
  return peers;
}

export function measure(words: string[]): { seconds: number; megabytes?: number } {
  const hasMeter = works([...METER, "true"]);
  const [program, ...rest] = hasMeter ? [...METER, ...words] : words;
  const started = performance.now();
  const { status, stderr } = spawnSync(program, rest, { encoding: "utf8" });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${words.join(" ")} failed: ${stderr.trim()}`);
  return { seconds, megabytes: hasMeter ? Number(stderr.trim().split("\n").at(-1)) / 1024 : undefined };
}

/** Whole processes, PNG in and PNG out. */
export async function timeCommands(
  files: Files,
  truth: RawImage,
  sigma: number,
  withPeers: boolean,
): Promise<void> {
  const blind = [...RESTORE, files.input, "-o", files.output];
  const given = [...blind, "--psf", `gaussian:${sigma}`];
  const entrants = {
    "restore, no flags": blind,
    "restore --psf": given,
    "restore --psf --threads 1": [...given, "--threads", "1"],
    "restore --psf --quality fast": [...given, "--quality", "fast"],
    "restore --psf --quality best": [...given, "--quality", "best"],
    ...(withPeers ? peersOf(files, sigma) : {}),
  };
  const scoreOf = async (path: string): Promise<string> =>
    psnr(truth, (await readPicture(path)).pages[0]).toFixed(2);
  const printRow = table("Whole commands", ["command", "seconds", "peak MB", "PSNR, dB"]);
  printRow(["the input", "", "", await scoreOf(files.input)]);
  for (const [name, words] of Object.entries(entrants)) {
    rmSync(files.output, { force: true });
    const { seconds, megabytes } = measure(words);
    printRow([name, seconds.toFixed(2), megabytes?.toFixed(0) ?? "", await scoreOf(files.output)]);
  }
}

/** A small picture's whole run, beside a process that only copies it with sharp. The runs alternate. */
export function timeStartUp({ input, output }: Files, sigma: number, repeats: number): void {
  const copy = `require(${JSON.stringify(pathOf("../../node_modules/sharp"))})(process.argv[1]).toFile(process.argv[2])`;
  const entrants = Object.entries({
    "sharp, copying": [process.execPath, "-e", copy, input, output],
    "restore --psf": [...RESTORE, input, "-o", output, "--psf", `gaussian:${sigma}`],
  });
  const runs = Array.from({ length: repeats }, () =>
    entrants.map(([, words]) => {
      rmSync(output, { force: true });
      return measure(words).seconds;
    }),
  );
  const printRow = table(`A small grey picture: the best of ${repeats}`, ["command", "milliseconds"]);
  for (const [i, [name]] of entrants.entries())
    printRow([name, (1000 * Math.min(...runs.map((run) => run[i]))).toFixed(0)]);
}
