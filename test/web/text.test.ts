import { expect, test } from "vitest";
import { DEFAULT_CHOICES } from "../../src/web/page/choices.js";
import { commandLine, savedName } from "../../src/web/page/command-line.js";
import { describeFailure, plainNotices } from "../../src/web/page/wording.js";

test.each([
  ["shots/a.jpeg", "jpeg", false, "restore shots/a.jpeg", "a.restored.jpeg"],
  ["a.jpg", "png", false, "restore a.jpg --format png", "a.restored.png"],
  ["-a.png", "png", false, "restore ./-a.png", "-a.restored.png"],
  ["view", "jpeg", false, "restore ./view --format jpg", "view.restored.jpg"],
  ["it's $1.png", "png", false, "restore 'it'\\''s $1.png'", "it's $1.restored.png"],
  ["C:\\it's $1.png", "png", true, "restore 'C:\\it''s $1.png'", "it's $1.restored.png"],
])("the command line and the saved name of %s as %s", (path, format, isWindows, line, name) => {
  expect([commandLine(path, DEFAULT_CHOICES, format, isWindows), savedName(path, format)]).toEqual([
    line,
    name,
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
