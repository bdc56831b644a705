import { linkSync, symlinkSync, writeFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { planRun } from "../../src/jobs/plan/plan.js";
import { filesUnder, scratchFolder } from "../support/folders.js";

/** Works in a new folder that holds these files and `{ link: target }`. Planning never opens a file. */
function given(files, links = {}) {
  const before = process.cwd();
  process.chdir(scratchFolder(Object.fromEntries(files.map((name) => [name, "x"]))));
  onTestFinished(() => process.chdir(before));
  for (const [link, target] of Object.entries(links)) symlinkSync(target, link);
}

const outputs = (inputs, request = {}) => planRun({ inputs, ...request }).jobs.map(({ output }) => output);

describe("names", () => {
  test.each([
    ["d/a.b.JPG", {}, "d/a.b.restored.JPG"],
    ["d/a.b.JPG", { format: ".tif" }, "d/a.b.restored.tif"],
    ["d/a.b.JPG", { output: "new/" }, "new/a.b.JPG"],
    ["d/a.b.JPG", { output: "old", format: ".png" }, "old/a.b.png"],
    ["d/a.b.JPG", { output: "x.tiff", format: ".tif" }, "x.tiff"],
    ["d/a.HEIC", {}, "d/a.restored.jpg"],
    ["d/a.pgm", { output: "new/" }, "new/a.png"],
    ["d/a.stk", {}, "d/a.restored.tif"],
    ["d/scan.001", {}, "d/scan.001.restored.tif"],
  ])("%s with %j", (input, request, output) => {
    given([input, "old/other.txt"]);
    expect(outputs([input], request)).toEqual([output]);
  });

  test("a tree keeps its names, in natural order", () => {
    const names = ["2.png", "10.png", "B.PNG", "d.png/$& {name}.tif", "my scan.jpeg", "写真/é.webp"];
    given(names.map((name) => `in/${name}`));
    const { jobs } = planRun({ inputs: ["in"], output: "out", recursive: true, savePsf: "k/{name}.txt" });
    expect(jobs.map(({ output }) => output)).toEqual(names.map((name) => `out/${name}`));
    expect(jobs.map(({ psfOutput }) => psfOutput)).toEqual(names.map((name) => `k/${name}.txt`));
  });

  test("a picture that changes its format keeps clear of its namesake", () => {
    given(["in/a.HEIC", "in/a.JPG", "in/b.bmp", "in/b.gif", "in/c.heic"]);
    expect(outputs(["in"], { output: "out" })).toEqual(
      ["a.HEIC.jpg", "a.JPG", "b.bmp.png", "b.gif.png", "c.jpg"].map((name) => `out/${name}`),
    );
  });

  test("several inputs share the output folder, and one given twice counts once", () => {
    given(["a/1.png", "b/2.png", "c/3.png"]);
    expect(outputs(["a", "b/", "c/3.png", "./a/1.png"], { output: "out" })).toEqual(
      [1, 2, 3].map((n) => `out/${n}.png`),
    );
  });

  test.runIf(process.platform === "linux")(
    "names that differ in case alone are two, where the disk says so",
    () => {
      given(["in/a.png", "in/A.png"]);
      expect(outputs(["in"], { output: "out" }).sort()).toEqual(["out/A.png", "out/a.png"]);
      expect(filesUnder(".")).toEqual(["in/A.png", "in/a.png"]);
    },
  );
});

describe("walking", () => {
  test("passes over other files, hidden ones, earlier outputs, reports and the PSF", () => {
    const others = ["notes.txt", "._a.png", "a.restored.png", "bead.png"];
    const inOtherFolders = ["sharp/a.png", ".cache/b.png", "report/restore-report_files/c.png"];
    given(
      ["a.png", ...others, ...inOtherFolders].map((name) => `in/${name}`),
      { alias: "in" },
    );
    const plan = planRun({ inputs: ["in"], output: "alias/sharp", recursive: true, psf: "alias/bead.png" });
    expect(plan).toMatchObject({ jobs: [{ input: "in/a.png" }], failures: [], passedOver: others.length });
  });

  test("takes an input folder that lies inside the output folder", () => {
    given(["out/in/a.png"]);
    expect(outputs(["out/in"], { output: "out" })).toEqual(["out/a.png"]);
  });

  test("protects a file in the output folder that an input links to", () => {
    given(["in/a.png", "out/a.png"], { "in/b.png": "../out/a.png" });
    expect(() => outputs(["in"], { output: "out" })).toThrow("would overwrite the input in/b.png");
  });

  test("counts the sub-folders that it does not open", () => {
    given(["in/a.png", "in/sub/b.png"]);
    expect(planRun({ inputs: ["in"] })).toMatchObject({ jobs: [{ input: "in/a.png" }], unopenedFolders: 1 });
  });

  test("follows links, but not round a loop", () => {
    given(["in/a.png", "far/b.png", "c.png"], {
      "in/far": "../far",
      "far/back": "../in",
      "in/c.png": "../c.png",
    });
    expect(outputs(["in"], { output: "out", recursive: true })).toEqual([
      "out/a.png",
      "out/c.png",
      "out/far/b.png",
    ]);
  });

  test("opens each of many folders that link to each other once, under its own name", () => {
    const names = [..."abcdefghijkl"];
    const links = names.flatMap((from) => names.map((to) => [`in/${from}/to-${to}`, `../${to}`]));
    given([...names.map((name) => `in/${name}/1.png`), "outside.png"], {
      ...Object.fromEntries(links),
      "in/up": "..",
    });
    expect(outputs(["in"], { output: "out", recursive: true })).toEqual(
      names.map((name) => `out/${name}/1.png`),
    );
  });

  test("goes 100 folders deep, and names the one that lies deeper", () => {
    given([100, 1000].map((depth) => `in/${"d/".repeat(depth)}a.png`));
    expect(planRun({ inputs: ["in"], recursive: true })).toMatchObject({
      jobs: [{ input: `in/${"d/".repeat(100)}a.png` }],
      failures: [{ error: `in${"/d".repeat(101)}: it lies deeper than the limit of 100 folders` }],
    });
  });

  test("stays out of other programs' folders, unless it is started in one", () => {
    const foreign = ["$Recycle.Bin", "@eaDir", "Cat Previews.lrdata", "Photos Library.photoslibrary"];
    given(["in/a.png", ...foreign.map((name) => `in/${name}/sub/b.png`)], { "in/way": `${foreign[3]}/sub` });
    const { jobs, foreignFolders } = planRun({ inputs: ["in"], recursive: true });
    expect(jobs).toMatchObject([{ input: "in/a.png" }]);
    expect(foreignFolders.sort()).toEqual([...foreign, "way"].map((name) => `in/${name}`));
    expect(outputs([`in/${foreign[3]}`], { output: "out", recursive: true })).toEqual(["out/sub/b.png"]);
  });

  test("expands the wildcards that a shell left, but not a name that exists", () => {
    given([
      "d/10.jpg",
      "d/2.JPG",
      "d/2.restored.JPG",
      "d/._2.jpg",
      "d/3xjpg",
      "e/(1).jpg",
      "f/a?.png",
      "f/ab.png",
    ]);
    const inputs = (pattern) => planRun({ inputs: [pattern] }).jobs.map(({ input }) => input);
    expect(inputs("d/*.jpg")).toEqual(["d/2.JPG", "d/10.jpg"]);
    expect(inputs("*/(?).jpg")).toEqual(["e/(1).jpg"]);
    expect(inputs("f/a?.png")).toEqual(["f/a?.png"]);
    expect(planRun({ inputs: ["*.tif"] }).failures).toMatchObject([
      { error: "*.tif: no such file or folder" },
    ]);
  });

  test("suggests -o for a last name that does not exist", () => {
    given(["a.png"]);
    expect(planRun({ inputs: ["a.png", "out.png"] }).failures[0].error).toContain("write -o out.png");
  });

  test("names pictures that cannot be restored, and gives them no output", () => {
    given(["in/a.psd", "in/a.jpg"], { "in/gone.png": "nowhere" });
    const { jobs, failures } = planRun({ inputs: ["in"], output: "out", format: ".tif" });
    expect(jobs).toMatchObject([{ input: "in/a.jpg", output: "out/a.tif" }]);
    expect(failures.map(({ error }) => error)).toEqual([
      "in/gone.png: it is a link to nothing",
      expect.stringMatching(/^in\/a.psd: .*cannot be read/),
    ]);
  });

  test.runIf(process.platform === "linux")("names a picture whose name is in a legacy code page", () => {
    given(["in/a.png"]);
    writeFileSync(Buffer.from("in/café.png", "latin1"), "x");
    expect(planRun({ inputs: ["in"] }).failures).toMatchObject([
      { error: expect.stringContaining("not valid UTF-8") },
    ]);
  });

  test("passes over the PSFs that an earlier run saved as pictures, and no other picture", () => {
    given(["a.tif", "k/a.tif.png", "k/a.tif.page2.png", "k/b.tif.png"]);
    const plan = planRun({ inputs: ["."], output: "out", recursive: true, savePsf: "k/{name}.png" });
    expect(plan).toMatchObject({ jobs: [{ input: "a.tif" }, { input: "k/b.tif.png" }], passedOver: 2 });
  });

  test("blames a mistyped folder, and not the output's name", () => {
    given(["photos/a.png"]);
    expect(planRun({ inputs: ["fotos"], output: "out" })).toMatchObject({
      jobs: [],
      failures: [{ error: "fotos: no such file or folder" }],
    });
  });

  test("a resumed run knows its outputs among the inputs", () => {
    given(["a.png", "a.restored.png", "d/b.png", "d/b.tif"]);
    expect(outputs(["a.png", "a.restored.png"], { skipExisting: true })).toEqual(["a.restored.png"]);
    expect(outputs(["d"], { output: "d", format: ".tif", skipExisting: true })).toEqual(["d/b.tif"]);
  });
});

test.each([
  [["in/a.png"], { output: "in/a.png" }, "would overwrite the input in/a.png"],
  [["in/a.png"], { output: "link.png" }, "would overwrite the input in/a.png"],
  [["link.png"], { output: "in/a.png" }, "would overwrite the input link.png"],
  [["in/a.png"], { output: "hard.png" }, "would overwrite the input in/a.png"],
  [["in/a.png"], { output: "absent/../alias/a.png" }, "would overwrite the input in/a.png"],
  [["in/a.png"], { output: "deep/../a.png" }, "would overwrite the input in/a.png"],
  [["in"], { output: "alias" }, "would overwrite the input"],
  [["in"], { output: "in", skipExisting: true }, "would overwrite the input"],
  [
    ["in"],
    { output: ".", recursive: true, skipExisting: true },
    "output of in/in/a.png would overwrite the input in/a.png",
  ],
  [["in/a.png", "in/a.restored.png"], {}, "would overwrite the input in/a.restored.png"],
  [["in"], { output: "out", format: ".tif" }, "the output of in/a.jpg and the output of in/a.png would both"],
  [["in/a.png", "in/in/a.png"], { output: "out" }, "would both be written"],
  [["in/a.png"], { output: "k.png", psf: "k.png" }, "would overwrite the PSF k.png"],
  [["in/a.png"], { savePsf: "./k.png", psf: "k.png" }, "would overwrite the PSF k.png"],
  [["in/a.png"], { savePsf: "link.png" }, "the PSF of in/a.png would overwrite the input"],
  [["s.page2.tif"], { savePsf: "s.tif" }, "would overwrite the input s.page2.tif"],
  [["in/a.png"], { trace: "k.png" }, "k.png: a trace is no picture"],
  [["in/a.png"], { trace: "alias/a.csv" }, "the trace of in/a.png would overwrite the input"],
  [["in/a.png"], { trace: "t.csv", savePsf: "t.csv" }, "would both be written"],
  [["in/a.png"], { trace: "t", output: "t/a.png" }, "would both be written"],
  [["in/a.png"], { trace: "r/index.html", report: "r" }, "the report would both be written"],
  [["r/restore-report_files/x.png"], { output: "o.png", report: "r" }, "would overwrite the input"],
  [["in"], { savePsf: "k.txt" }, "{name}"],
  [["in/a.png"], { trace: "in" }, "{name}"],
  [["in/a.png"], { savePsf: "k.jpg" }, "cannot be saved exactly"],
  [["in"], { output: "out.png" }, "must be a folder"],
  [["in/a.png"], { output: "out" }, "in / for a folder"],
  [["in/a.png"], { output: "out.gif" }, "must end in"],
  [["in/a.png"], { output: "out.png", format: ".tif" }, "contradicts --format tif"],
])("%j with %j is refused", (inputs, request, message) => {
  const files = ["in/a.png", "in/a.jpg", "in/a.restored.png", "in/in/a.png", "k.png", "s.page2.tif"];
  given([...files, "r/restore-report_files/x.png"], { "link.png": "in/a.png", alias: "in", deep: "in/in" });
  for (const name of ["hard.png", "in/a.csv"]) linkSync("in/a.png", name);
  expect(() => planRun({ inputs, ...request })).toThrow(message);
});
