import { expect, test } from "vitest";
import { pathShortener } from "../../src/report/short-paths.js";

const WORDS = [
  "/srv/Acme Ltd/scans/",
  "/srv/a/day/1.png",
  "/srv/b/day/1.png",
  "-o/home/me/work/out",
  "--psf=/mnt/lab/psf.txt",
];

test.skipIf(process.platform === "win32").each([
  ["/srv/Acme Ltd/scans/x/1.png: cut off", "…/scans/x/1.png: cut off"],
  ["/srv/Acme Ltd/scans.restored/1.png exists already", "…/scans.restored/1.png exists already"],
  ["/srv/a/day/1.png and /srv/b/day/1.png", "…/a/day/1.png and …/b/day/1.png"],
  ["-o/home/me/work/out", "-oout"],
  ["--psf=/mnt/lab/psf.txt", "--psf=…/psf.txt"],
  ["/home/me/work/in/1.png: /mnt/lab is not a folder", "in/1.png: … is not a folder"],
  ["a/srv/a/day/1.png is 3 / 4 of ../b", "a/srv/a/day/1.png is 3 / 4 of ../b"],
])("%s is shown as %s", (text, shown) => {
  expect(pathShortener(WORDS, "/home/me/work")(text)).toBe(shown);
});
