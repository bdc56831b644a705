import type { Profiler } from "node:inspector";
import { Session } from "node:inspector/promises";
import { BARE_HOST } from "../../src/engine/pipeline/host.js";
import { restoreImage } from "../../src/engine/pipeline/restore-image.js";
import { readPicture, writePicture } from "../../src/io/index.js";
import { table } from "../measure.js";

/** A sample of the profile belongs to the innermost of these functions on its stack. */
const STAGE_OF: Record<string, string> = {
  findInPicture: "search: the rest",
  scoutFrame: "search: the scout",
  coarseToFine: "search: the descent",
  polished: "search: the polish",
  withZerosOf: "search: the fit to the zeros",
  rollFor: "search: the roll",
  measuredModel: "search: the spectra",
  depthMapOf: "search: the focus map",
  appraised: "appraise the blur",
  planRestoration: "plan: the noise and the tone",
  improveStart: "start",
  runGuide: "guide",
  reducePotential: "solve",
};
const REST = "cut, convert and paste tiles";

function secondsByStage({ nodes, samples = [], timeDeltas = [] }: Profiler.Profile): Map<string, number> {
  const stages = new Map<number, string>();
  // Parents come before their children.
  for (const { id, callFrame, children = [] } of nodes) {
    const stage = Object.hasOwn(STAGE_OF, callFrame.functionName)
      ? STAGE_OF[callFrame.functionName]
      : (stages.get(id) ?? REST);
    for (const node of [id, ...children]) stages.set(node, stage);
  }
  const seconds = new Map([...Object.values(STAGE_OF), REST].map((stage) => [stage, 0]));
  for (const [i, id] of samples.entries()) {
    const stage = stages.get(id) ?? REST;
    seconds.set(stage, (seconds.get(stage) ?? 0) + timeDeltas[i] / 1e6);
  }
  return seconds;
}

async function timed<Result>(work: () => Promise<Result>): Promise<[Result, number]> {
  const started = performance.now();
  return [await work(), (performance.now() - started) / 1000];
}

/** One run with no flags on one thread, split by V8's profiler. */
export async function timeStages(name: string, input: string, output: string): Promise<void> {
  const [picture, reading] = await timed(() => readPicture(input));
  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.start");
  const { image } = await restoreImage(picture.pages[0], { blur: "auto", host: BARE_HOST, threads: 1 });
  const { profile } = await session.post("Profiler.stop");
  session.disconnect();
  const [, writing] = await timed(() => writePicture(output, [image], picture, { threads: 1 }));
  const printRow = table(`Stages of ${name}: no flags, one thread`, ["stage", "seconds"]);
  const rows: [string, number][] = [["read", reading], ...secondsByStage(profile), ["write", writing]];
  for (const [stage, seconds] of rows) if (seconds > 0) printRow([stage, seconds.toFixed(2)]);
}
