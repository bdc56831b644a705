import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { ALONE } from "../../src/engine/crew.js";
import { restore } from "../../src/index.js";
import { drawShake, photograph } from "../../src/simulate/camera.js";
import { drawScene } from "../../src/simulate/scene.js";
import { readAssetFile } from "../../src/threads/assets.js";
import { muster } from "../../src/threads/crew.js";
import { openLine, receive } from "../../src/threads/line.js";
import { ThreadPool } from "../../src/threads/pool.js";
import { until } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { planeOf } from "../support/planes.js";
import { TALLYING } from "../support/tallying.js";

const HELPER = `
  import { provideAssets } from "./src/engine/assets.ts";
  import { assist } from "./src/threads/crew.ts";
  import { serve } from "./src/threads/serve.ts";
  import { TALLYING } from "./test/support/tallying.ts";
  serve({ assist({ line, kernels }) { provideAssets(() => kernels); assist(line, [TALLYING]); } });`;

const pieces = [1, 2, 3, 4, 5].map((number) => ({
  read: () => ({ clipped: planeOf(3, 2, () => 0), window: planeOf(3, 2, (x, y) => number * (x + y)) }),
  given: 100 * number,
}));
const twoSteps = (crew) =>
  crew(TALLYING, pieces, (step) => [step([1, 1, 1, 1, 1]), step([1, 2, 3, 4, 5])]).flat();
const threadsIn = (answers) => new Set(answers.map(({ thread }) => thread)).size;

/** With both of its helpers ready. `ends` say how each one's task ended. */
async function crewOfThree() {
  const outfile = join(scratchFolder(), "thread.cjs");
  buildSync({ stdin: { contents: HELPER, resolveDir: "." }, bundle: true, platform: "node", outfile });
  const [pool, kernels, ends] = [new ThreadPool(outfile, { threads: 2 }), readAssetFile("picture.wasm"), []];
  onTestFinished(() => pool.close());
  const { crew, dismiss } = muster(2, (line) =>
    ends.push(pool.run("assist", { line, kernels }, { transfer: [line.port] }).catch(({ code }) => code)),
  );
  await until(() => threadsIn(twoSteps(crew)) === 3);
  return { crew, dismiss, ends };
}

test("helpers keep their pieces from step to step, answer in order, and leave when dismissed", async () => {
  const { crew, dismiss, ends } = await crewOfThree();
  const expected = [109, 218, 327, 436, 545, 118, 254, 408, 580, 770];
  for (const own of [crew, ALONE]) expect(twoSteps(own).map(({ total }) => total)).toEqual(expected);
  dismiss();
  expect(await Promise.all(ends)).toEqual([undefined, undefined]);
});

test("a helper's failure is thrown on the thread that waits for it, and the others can still leave", async () => {
  const { crew, dismiss, ends } = await crewOfThree();
  expect(() => crew(TALLYING, pieces, (step) => step([-1, -1, 1, 1, 1]))).toThrow("no negative orders");
  dismiss();
  expect(await Promise.all(ends)).toEqual(["INVALID_PSF", "INVALID_PSF"]);
});

test("a thread that never answers is given up", () => {
  const [here] = openLine();
  expect(() => receive(here, 1)).toThrow("it did not answer");
  here.port.close();
});

test("a blur is found and undone alike on any number of threads", async () => {
  const scene = drawScene(900, 700, { channels: 1, seed: 3 });
  const { blurred } = photograph(scene, drawShake(scene, 17, 0, 2));
  const [alone, helped] = [await restore(blurred, { threads: 1 }), await restore(blurred, { threads: 3 })];
  expect(alone.status).toBe("restored");
  expect(helped.confidence).toBe(alone.confidence);
  expect(Buffer.compare(helped.image.data, alone.image.data)).toBe(0);
});
