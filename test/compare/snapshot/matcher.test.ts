import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import "../../../src/vitest.js";
import { Snapshots } from "../../../src/compare/snapshot/match.js";
import { snapshotName } from "../../../src/compare/snapshot/names.js";
import { readSide } from "../../../src/compare/source.js";
import { readPicture } from "../../../src/io/index.js";
import { filesUnder, scratchFolder } from "../../support/folders.js";
import { flatImage, redPixels, withBlock } from "../../support/marks.js";
import { runVitest, userProject } from "../../support/project.js";

const PRELUDE = `
  import { describe, expect, test, vi } from "vitest";
  import "potential-restore/vitest";
  const grey = (level) => ({ data: new Uint8Array(64).fill(level), width: 8, height: 8, channels: 1 });`;
const SNAPSHOTS = "__image_snapshots__/a.test.js";

/** One call, in a run of its own. */
async function matchSnapshot(source, stem, tolerance, mode) {
  const side = await readSide(Array.isArray(source) ? { pages: source } : source, "it");
  return new Snapshots(mode).match(side, stem, tolerance, { testId: "1", testName: "a", attempt: "1" });
}

async function verdicts(project, args, env) {
  const { code } = await runVitest(project, [...args, "--reporter=json", "--outputFile=out.json"], env);
  const tests = JSON.parse(readFileSync(join(project, "out.json"), "utf8")).testResults[0].assertionResults;
  return {
    code,
    ...Object.fromEntries(tests.map(({ title, failureMessages }) => [title, failureMessages.join()])),
  };
}

test("a snapshot is written locally, required in CI, held to, and updated with -u", async () => {
  const project = userProject({
    "a.test.js": `${PRELUDE}
      test("block", async () => {
        const image = grey(100);
        if (process.env.CHANGED) image.data.fill(101, 9, 12);
        await expect(image).toMatchImageSnapshot();
      });`,
  });
  const snapshot = join(project, SNAPSHOTS, `${snapshotName("block", 1)}.png`);
  const ends = (code, text) => ({ code, output: expect.stringContaining(text) });

  expect(await runVitest(project, [], { CI: "true" })).toEqual(ends(1, "none is written in CI"));
  expect(existsSync(snapshot)).toBe(false);
  expect(await runVitest(project)).toEqual(ends(0, "1 written"));
  const original = readFileSync(snapshot);

  const failed = await runVitest(project, [], { CHANGED: "1" });
  expect(failed).toEqual(ends(1, "3 of 64 pixels differ"));
  const diff = /diff: +(.+)/.exec(failed.output)[1];
  expect(redPixels((await readPicture(diff)).pages[0]).join(" ")).toBe("1,1 2,1 3,1");
  expect(readFileSync(snapshot)).toEqual(original);

  expect(await runVitest(project, ["-u"], { CHANGED: "1" })).toEqual(ends(0, "1 updated"));
  expect(existsSync(diff)).toBe(false);
  expect(await runVitest(project, [], { CHANGED: "1", CI: "true" })).toEqual(ends(0, "1 passed"));
});

test("each call keeps its own snapshot through retries, repeats, equal names and concurrency", async () => {
  const project = userProject({
    "a.test.js": `${PRELUDE}
      let tries = 0;
      test("retried", { retry: 1, repeats: 1 }, async () => {
        await expect(grey(1)).toMatchImageSnapshot();
        await expect(Promise.resolve(grey(2))).resolves.toMatchImageSnapshot();
        expect(++tries).toBeGreaterThan(1);
      });
      test.each([3, 4])("twin", (level) => expect(grey(level)).toMatchImageSnapshot());
      describe.concurrent("at once", () => {
        test.for([5, 6])("%i", (level, { expect }) => expect(grey(level)).toMatchImageSnapshot());
      });
      test("named", async () => {
        await expect(grey(7)).toMatchImageSnapshot({ name: "seven" });
        await expect(grey(8)).toMatchImageSnapshot({ name: "seven", minPsnr: 48 });
      });`,
  });
  expect(await runVitest(project)).toMatchObject({ code: 0 });
  const levels = {};
  for (const name of readdirSync(join(project, SNAPSHOTS))) {
    levels[name.replace(/-[0-9a-f]{6}-/, "-")] = (
      await readPicture(join(project, SNAPSHOTS, name))
    ).pages[0].data[0];
  }
  expect(levels).toEqual({
    "retried-1.png": 1,
    "retried-2.png": 2,
    "twin-1.png": 3,
    "twin-2.png": 4,
    "at-once-5-1.png": 5,
    "at-once-6-1.png": 6,
    "seven.png": 7,
  });
});

test("a changed picture fails its own test when it is polled, soft or not awaited", async () => {
  const project = userProject({
    "a.test.js": `${PRELUDE}
      const now = () => grey(process.env.CHANGED ? 101 : 100);
      const settling = (tries = 0) => () => (process.env.CHANGED && tries++ < 2 ? grey(7) : grey(100));
      const brief = { timeout: 100, interval: 5 };
      test("poll", () => expect.poll(now, brief).toMatchImageSnapshot());
      async function waitFor(check) {
        const errors = [];
        const fourTries = () => check().catch((error) => errors.push(error) < 4 && Promise.reject(error));
        await vi.waitFor(fourTries, { timeout: 6e4, interval: 5 });
        if (errors.length === 4) throw errors[3];
      }
      test("waitFor", () => waitFor(() => expect(now()).toMatchImageSnapshot()));
      test("waitFor two", () =>
        waitFor(() => Promise.all([grey(100), now()].map((image) => expect(image).toMatchImageSnapshot()))));
      test("settles", async () => {
        await expect.poll(settling(), { timeout: 6e4 }).toMatchImageSnapshot();
        await expect(grey(2)).toMatchImageSnapshot();
      });
      test("appears", async () => {
        let tries = 0;
        await expect.poll(() => (process.env.CHANGED && tries++ < 1 ? "absent.png" : now()), brief).toMatchImageSnapshot();
      });
      test("soft", async () => {
        await expect.soft(now()).toMatchImageSnapshot();
        await expect.soft(grey(2)).toMatchImageSnapshot();
      });
      test("forgotten", () => void expect(now()).toMatchImageSnapshot());
      test("forgotten and soft", () => void expect.soft(now()).toMatchImageSnapshot());
      test("forgotten early", async () => {
        expect(now()).toMatchImageSnapshot();
        await expect(grey(2)).toMatchImageSnapshot({ name: "later" });
      });
      test("caught", () => expect(now()).toMatchImageSnapshot().catch(() => {}));`,
  });
  expect(await runVitest(project)).toMatchObject({ code: 0 });
  const snapshots = () => readdirSync(join(project, SNAPSHOTS)).filter((name) => name !== "__diff__");
  const written = snapshots();
  const differs = expect.stringContaining("64 of 64 pixels differ");
  const found = await verdicts(project, [], { CHANGED: "1" });
  expect(found).toEqual({
    code: 1,
    poll: differs,
    waitFor: differs,
    "waitFor two": differs,
    settles: "",
    appears: differs,
    soft: differs,
    forgotten: differs,
    "forgotten and soft": differs,
    "forgotten early": differs,
    caught: "",
  });
  expect(found.soft.match(/pixels differ/g)).toHaveLength(1);
  expect(snapshots()).toEqual(written);
});

test("tests may share a name only for one picture, even with -u, and in a sandbox", async () => {
  const project = userProject({
    "a.test.js": `${PRELUDE}
      test("first", () => expect(grey(1)).toMatchImageSnapshot({ name: "logo" }));
      test("second", () => expect(grey(2)).toMatchImageSnapshot({ name: "logo", allowAntialiasing: true }));
      test("third", () => expect(grey(1)).toMatchImageSnapshot({ name: "logo" }));`,
  });
  expect(await verdicts(project, ["-u", "--pool=vmThreads"])).toEqual({
    code: 1,
    first: "",
    second: expect.stringContaining('The test "first" has another picture under this name'),
    third: "",
  });
  expect((await readPicture(join(project, SNAPSHOTS, "logo.png"))).pages[0].data[0]).toBe(1);
  expect(filesUnder(project, SNAPSHOTS, "__diff__")).toContain("logo.diff.png");
});

test("a snapshot keeps a file's colour profile and privacy, and none of its EXIF", async () => {
  const folder = scratchFolder();
  const [file, stem] = [join(folder, "in.png"), join(folder, "kept/a")];
  await sharp({ create: { width: 4, height: 4, channels: 3, background: "#c83" } })
    .withIccProfile("p3")
    .withExif({ IFD0: { Artist: "private" } })
    .toFile(file);
  chmodSync(file, 0o600);
  const untagged = await sharp(file, { ignoreIcc: true }).png().toBuffer();
  expect((await matchSnapshot(file, stem, {}, "new")).outcome).toBe("added");
  expect((await matchSnapshot(file, stem, {}, "new")).outcome).toBe("matched");
  expect((await matchSnapshot(untagged, stem, {}, "new")).message).toContain(
    "colour profiles differ; the samples are equal",
  );
  expect(readFileSync(`${stem}.png`, "latin1")).not.toContain("private");
  for (const name of ["a.png", "__diff__/a.diff.png"])
    expect(statSync(join(folder, "kept", name)).mode & 0o777).toBe(0o600);
});

test("snapshot names are stable, safe and distinct", () => {
  expect(snapshotName("Café > ../a:b", 2)).toBe("cafe-a-b-1b27a9-2");
  const names = ["a b", "A b", "a/b", "写真", "画像", "x".repeat(300), "x".repeat(301)].map((name) =>
    snapshotName(name, 1),
  );
  expect(new Set(names).size).toBe(names.length);
  for (const name of names) expect(name).toMatch(/^[a-z0-9-]{1,70}$/);
});

test.each([
  ["16-bit grey with alpha", [flatImage(Uint16Array, 6, 5, [1234, 40000])]],
  ["8-bit colour with alpha", [flatImage(Uint8Array, 6, 5, [10, 200, 30, 7])]],
  ["float", [flatImage(Float32Array, 6, 5, [-0.123])]],
  ["two pages", [flatImage(Uint8Array, 6, 5, [1]), flatImage(Uint8Array, 6, 5, [2])]],
])("a snapshot holds %s exactly", async (_, pages) => {
  const stem = join(scratchFolder(), "snapshot");
  const nudged = pages.with(
    -1,
    withBlock(pages.at(-1), { left: 1, top: 1, width: 1, height: 1 }, (value) => value + 1),
  );
  const outcomes = [];
  for (const received of [pages, pages, nudged])
    outcomes.push((await matchSnapshot(received, stem, {}, "new")).outcome);
  expect(outcomes).toEqual(["added", "matched", "unmatched"]);
});

test("a picture that turns float fails against its old snapshot, and -u replaces that", async () => {
  const folder = scratchFolder();
  const match = (Depth, mode) => matchSnapshot([flatImage(Depth, 4, 4, [9])], join(folder, "a"), {}, mode);
  await match(Uint8Array, "new");
  expect((await match(Float32Array, "new")).outcome).toBe("unmatched");
  expect((await match(Float32Array, "all")).outcome).toBe("updated");
  expect(readdirSync(folder)).toEqual(["__diff__", "a.tif"]);
});

test("a damaged snapshot is named, and -u replaces it", async () => {
  const stem = join(scratchFolder(), "a");
  writeFileSync(`${stem}.png`, "cut off");
  const pages = [flatImage(Uint8Array, 4, 4, [9])];
  await expect(matchSnapshot(pages, stem, {}, "new")).rejects.toThrow("a.png");
  expect((await matchSnapshot(pages, stem, {}, "all")).outcome).toBe("updated");
});

test("misuse is named", async () => {
  const image = flatImage(Uint8Array, 4, 4, [9]);
  await expect(expect(image).not.toMatchImageSnapshot()).rejects.toThrow(".not");
  await expect(expect(image).toMatchImageSnapshot({ name: "../up" })).rejects.toThrow("plain file name");
  await expect(expect(image).toMatchImageSnapshot({ treshold: 0.1 })).rejects.toThrow(
    'unknown option "treshold"',
  );
  await expect(expect(Promise.resolve(image)).toMatchImageSnapshot()).rejects.toThrow("await it first");
});
