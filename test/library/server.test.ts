import { createReadStream, readFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { Worker } from "node:worker_threads";
import { buildSync } from "esbuild";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { compare, estimateBlur, RestoreError, restore } from "../../src/index.js";
import { encodePicture } from "../../src/io/index.js";
import { drawScene } from "../../src/simulate/scene.js";
import { runCommand } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { runScript, userProject } from "../support/project.js";
import { SOFT_OPTIONS, softFile, softScene } from "../support/soft-pictures.js";

const soft = await softFile();
const GIVEN = { ...SOFT_OPTIONS, quality: "fast" };
const ENDLESS = { psf: GIVEN.psf, quality: "fast", prior: "classic", iterations: 1_000_000 };
/** Large enough to be shared out among the solver's threads. */
const large = drawScene(1100, 700, { channels: 1 });

describe("an upload", () => {
  test("gives the same pixels as a stream, a Blob or an ArrayBuffer", async () => {
    const path = join(scratchFolder({ "a.png": soft }), "a.png");
    const { image } = await restore(soft, GIVEN);
    const forms = [
      () => createReadStream(path, { highWaterMark: 100 }),
      () => new Blob([soft]),
      () => new Blob([soft]).stream(),
      () => new Uint8Array(soft).buffer,
    ];
    for (const form of forms) expect((await restore(form(), GIVEN)).image).toEqual(image);
  });

  test("may be a canvas's ImageData", async () => {
    const raw = {
      data: new Uint8Array(drawScene(32, 24, { channels: 1 }).data),
      width: 16,
      height: 12,
      channels: 4,
    };
    const imageData = { data: new Uint8ClampedArray(raw.data), width: 16, height: 12, colorSpace: "srgb" };
    expect((await restore(imageData, GIVEN)).image).toEqual((await restore(raw, GIVEN)).image);
  });

  test.each([
    ["that breaks off", () => createReadStream("absent.png"), "UNREADABLE_INPUT"],
    ["of text", () => Readable.from(["text"]), "UNSUPPORTED_INPUT"],
    ["of nothing", () => Readable.from([]), expect.stringMatching(/^UN.*_INPUT$/)],
  ])("%s is refused with a code", async (_, stream, code) => {
    await expect(restore(stream())).rejects.toMatchObject({ name: "RestoreError", code });
  });

  test("that stalls does not leave a mask's failing stream without a listener", async () => {
    const mask = createReadStream("absent.png");
    await expect(restore(new PassThrough(), { mask })).rejects.toMatchObject({ code: "UNREADABLE_INPUT" });
  });

  test("is never replaced by its result, though it came as a stream", async () => {
    const path = join(scratchFolder({ "a.png": soft }), "a.png");
    await expect((await restore(createReadStream(path), GIVEN)).toFile(path)).rejects.toThrow(
      "overwrite the input",
    );
    expect(readFileSync(path)).toEqual(soft);
  });

  test("is held to maxMegapixels", async () => {
    const pixels = 48 * 48;
    for (const input of [soft, softScene().soft]) {
      await restore(input, { ...GIVEN, maxMegapixels: pixels / 1e6 });
      for (const call of [restore, estimateBlur])
        await expect(call(input, { maxMegapixels: (pixels - 1) / 1e6 })).rejects.toMatchObject({
          code: "LIMIT_EXCEEDED",
        });
    }
  });
});

test("compare takes what restore takes, and a result", async () => {
  const result = await restore(soft, GIVEN);
  expect(await compare(new Blob([await result.toBuffer()]), result)).toMatchObject({ status: "same" });
  expect(await compare(soft, result)).toMatchObject({ status: "different", totalPixels: 48 * 48 });
  const signal = AbortSignal.abort();
  await expect(compare(soft, soft, { signal })).rejects.toBe(signal.reason);
});

test("saving takes a quality, and no option that it does not know", async () => {
  const result = await restore(await softFile({ size: 96 }), GIVEN);
  const path = join(scratchFolder(), "a.jpg");
  for (const format of ["webp", "jpeg"]) {
    const [low, high] = await Promise.all([20, 95].map((quality) => result.toBuffer(format, { quality })));
    expect(low.length).toBeLessThan(0.8 * high.length);
  }
  await result.toFile(path, { quality: 20 });
  expect(readFileSync(path)).toEqual(await result.toBuffer("jpeg", { quality: 20 }));
  for (const options of [{ quality: 0 }, { quality: "best" }, { progressive: true }, 80]) {
    await expect(result.toBuffer("jpeg", options)).rejects.toMatchObject({ code: "INVALID_OPTION" });
    await expect(result.toFile(path, options)).rejects.toMatchObject({ code: "INVALID_OPTION" });
  }
});

test("the caller's thread runs no kernel, and neither decodes nor encodes", async () => {
  const project = userProject({
    "a.pgm": Buffer.concat([Buffer.from("P5 48 48 255\n"), softScene().soft.data]),
    "main.js": `
      import { Session } from "node:inspector/promises";
      const session = new Session();
      session.connect();
      const loaded = [];
      session.on("Debugger.scriptParsed", ({ params }) => loaded.push(params.url));
      await session.post("Debugger.enable");
      const { compare, estimateBlur, restore } = await import("potential-restore");
      await estimateBlur("a.pgm", { family: "gaussian" });
      const result = await restore("a.pgm", { psf: "gaussian:1.5", threads: 1 });
      await result.toBuffer("tiff");
      await result.toFile("b.fits");
      await compare("a.pgm", result);
      console.log(JSON.stringify(loaded.filter((url) => /^wasm:|dist.node.(netpbm|write|compare)/.test(url))));`,
  });
  expect(await runScript(project, "main.js")).toMatchObject({ code: 0, stdout: "[]\n" });
});

describe("an abort rejects with its reason, and the next call runs", () => {
  const stack = Array(3).fill(softScene().soft);
  test.each([
    ["on one thread", soft, { threads: 1 }],
    ["on the solver's threads", large, { threads: 2 }],
    ["of a stack", stack, { psf: "widefield:1.4,520,1.515", voxel: { xy: 100, z: 250 } }],
  ])("in an endless solve %s", async (_, input, options) => {
    const stop = new AbortController();
    const onProgress = () => void setTimeout(() => stop.abort(), 300);
    const error = await restore(input, { ...ENDLESS, ...options, signal: stop.signal, onProgress }).catch(
      (e) => e,
    );
    expect(error).toBe(stop.signal.reason);
    expect((await restore(input, { ...ENDLESS, ...options, iterations: 1 })).status).toBe("restored");
  });

  test("of more calls than run at a time, with no warning of their number", async () => {
    const warn = vi.spyOn(process, "emitWarning");
    const stop = new AbortController();
    const options = { ...ENDLESS, signal: stop.signal, onProgress: () => stop.abort() };
    const calls = Array.from({ length: 200 }, () => restore(soft, options).catch((error) => error));
    expect(new Set(await Promise.all(calls))).toEqual(new Set([stop.signal.reason]));
    expect((await restore(soft, GIVEN)).status).toBe("restored");
    expect(warn).not.toHaveBeenCalled();
  });

  test("while an upload stalls", async () => {
    const signal = AbortSignal.timeout(10);
    expect(await estimateBlur(new PassThrough(), { signal }).catch((error) => error)).toBe(signal.reason);
  });

  test("while sharp decodes", async () => {
    const { data } = await encodePicture("png", [large]);
    for (let milliseconds = 0; milliseconds < 40; milliseconds += 8) {
      await restore(soft, GIVEN);
      const signal = AbortSignal.timeout(milliseconds);
      expect(await restore(data, { ...ENDLESS, signal }).catch((error) => error)).toBe(signal.reason);
    }
  });
});

test("an error in onProgress ends the call", async () => {
  const fault = new Error("mine");
  const onProgress = () => {
    throw fault;
  };
  await expect(restore(soft, { ...ENDLESS, onProgress })).rejects.toBe(fault);
});

test.each(["restore", "solveByPort"])("a thread that dies in %s fails that picture alone", async (task) => {
  const { postMessage } = Worker.prototype;
  const spy = vi.spyOn(Worker.prototype, "postMessage").mockImplementation(function (order, transfer) {
    postMessage.call(this, order, transfer);
    if (order.name !== task) return;
    spy.mockRestore();
    void this.terminate();
  });
  onTestFinished(() => spy.mockRestore());
  const error = await restore(large, { ...ENDLESS, threads: 2 }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RestoreError);
  expect(error.code).toBe("WORKER_FAILED");
  expect((await restore(large, { ...ENDLESS, iterations: 1, threads: 2 })).status).toBe("restored");
});

test("a loader that cannot require an ES module, as Jest's, gets the same library", async () => {
  const project = userProject({
    "a.png": soft,
    "main.cjs": `require("potential-restore").compare("a.png", "a.png").then(({ status }) => console.log(status));`,
  });
  const env = { NODE_OPTIONS: "--no-experimental-require-module" };
  expect(await runCommand([], { cwd: project, main: "main.cjs", env })).toMatchObject({
    stdout: "same\n",
    stderr: "",
  });
});

test.each(["esm", "cjs"])("bundled as %s it says to keep it external, and then it works", async (format) => {
  const project = userProject({
    "a.png": soft,
    "main.js": `import { restore } from "potential-restore";
      restore("a.png", { psf: "disk:1" }).then(({ status }) => console.log(status), ({ message }) => console.log(message));`,
  });
  const outfile = join(project, `built/main.${format === "esm" ? "mjs" : "cjs"}`);
  const outputWith = async (external) => {
    const entryPoints = [join(project, "main.js")];
    buildSync({ entryPoints, outfile, format, external, bundle: true, platform: "node", logLevel: "silent" });
    return (await runScript(project, outfile)).stdout;
  };
  expect(await outputWith([])).toMatch(/^potential-restore .* mark it as external\n$/);
  expect(await outputWith(["potential-restore"])).toBe("restored\n");
});
