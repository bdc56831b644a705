import { expect, test } from "vitest";
import { parseModel } from "../../src/engine/psf/spec.js";
import { DEFAULT_CHOICES } from "../../src/web/album/choices.js";
import { drawMask } from "../../src/web/album/marks.js";
import { distinctPaths, savedName } from "../../src/web/album/names.js";
import { commandLine } from "../../src/web/page/panel/command-line.js";
import { typedNumber } from "../../src/web/page/panel/dial.js";
import { SHAPES } from "../../src/web/page/panel/shapes.js";
import { describeFailure, plainNotices, verdictOn } from "../../src/web/page/wording.js";

test.each([
  ["shots/a.jpeg", "jpeg", false, "restore shots/a.jpeg", "a.restored.jpeg"],
  ["a.jpg", "png", false, "restore a.jpg --format png", "a.restored.png"],
  ["-a.png", "png", false, "restore ./-a.png", "-a.restored.png"],
  ["view", "jpeg", false, "restore ./view --format jpg", "view.restored.jpg"],
  ["it's $1.png", "png", false, "restore 'it'\\''s $1.png'", "it's $1.restored.png"],
  ["C:\\it's $1.png", "png", true, "restore 'C:\\it''s $1.png'", "it's $1.restored.png"],
])("the command line and the saved name of %s as %s", (path, format, isWindows, line, name) => {
  expect([commandLine(path, {}, format, isWindows), savedName(path, format)]).toEqual([line, name]);
});

test("a mask's name stays one word, and is no flag", () => {
  expect(commandLine("-a b.png", { mask: "-a b.mask.png" }, "png", false)).toBe(
    "restore './-a b.png' --mask './-a b.mask.png'",
  );
});

test("a stroke covers a band with round ends, and a dab in the corner a quarter of a disc", () => {
  const areaOf = (...points) => {
    const stroke = { path: points.map(([x, y]) => ({ x, y })), radius: 20 };
    return drawMask([stroke], { width: 150, height: 130 }).data.filter(Boolean).length;
  };
  expect(areaOf([30, 30], [70, 60], [110, 90]) / (100 * 40 + Math.PI * 400)).toBeCloseTo(1, 1.5);
  expect(areaOf([150, 0]) / (Math.PI * 100)).toBeCloseTo(1, 1.5);
});

test("a blur in a part is told as that", () => {
  const finding = { blur: { ...parseModel("motion:17,0"), description: "motion:17,0 in part" }, notices: [] };
  expect(verdictOn({ finding, phase: "done", choices: DEFAULT_CHOICES })).toEqual([
    "Motion blur, in part",
    "Each point of light became a streak of 17 pixels, at 0°.",
  ]);
});

test("a picture that is left alone is not told to choose what has been chosen", () => {
  const adviceFor = (psf) =>
    verdictOn({
      finding: { blur: null, notices: [] },
      phase: "done",
      choices: { ...DEFAULT_CHOICES, psf },
    })[1];
  expect(["auto", "motion"].map(adviceFor)).toEqual([
    "To restore it anyway, choose a kind of blur.",
    "Try another kind, or set its size by hand.",
  ]);
});

test("notices lose their advice on flags", () => {
  const notices = ["looks sharp; to sharpen it anyway, try --psf gaussian", "--linear is on", "a; b", "a; b"];
  expect(plainNotices(notices)).toEqual(["Looks sharp.", "A; b."]);
});

test("running out of memory is put plainly", () => {
  expect(
    describeFailure("a.png cannot be restored", new RangeError("Array buffer allocation failed")),
  ).toMatch(/^a\.png cannot be restored: it is too large for this browser/);
});

test("no file of a ZIP replaces another, in any letter case or Unicode form", () => {
  const stems = ["é", "É", "e\u0301", "é (2)", "b/é"];
  expect(distinctPaths(stems.map((stem) => `${stem}.restored.png`))).toEqual(
    ["é", "É (2)", "e\u0301 (3)", "é (2) (2)", "b/é"].map((stem) => `${stem}.restored.png`),
  );
});

test("a number may be typed with a comma, its unit or in full width", () => {
  for (const text of ["1.5", "1,5", " 1,50 ", "1.5px", "1,5 PX", "１，５"])
    expect(typedNumber(text, "px")).toBe(1.5);
  for (const text of ["", "px", "1,5,0", "1 5", "0x10"]) expect(typedNumber(text, "px")).toBeNaN();
});

test.each([
  [0.9, "Out of focus", "Each point of light became a disc 6 pixels across."],
  [0.3, "Only a guess", "It tries undoing a disc 6 pixels across. Check that After is better."],
])("a blur that is found with confidence %d is told as: %s", (confidence, ...verdict) => {
  const finding = { blur: parseModel("disk:3"), confidence, notices: [] };
  expect(verdictOn({ finding, phase: "done", choices: DEFAULT_CHOICES })).toEqual(verdict);
});

test.each([
  ["disk", [6]],
  ["gaussian", [2]],
  ["motion", [20, 35]],
  ["motion", [14, 150]],
])("the dials of %s start from the numbers of the blur that was measured: %j", (family, numbers) => {
  const nearest = SHAPES[family].numbersLike(parseModel(`${family}:${numbers}`).psf);
  expect(nearest).toEqual(numbers.map((number) => expect.closeTo(number, 0)));
});
