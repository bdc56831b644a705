import { expect, it } from "vitest";
import { Hough } from "../../../src/engine/wasm/hough.js";
import { dot, planeOf } from "../../support/planes.js";

it.each([0, 30, 115, 250])("finds the one edge of a plane, whose normal is at %i degrees", (degrees) => {
  const normal = [Math.cos, Math.sin].map((part) => part((degrees * Math.PI) / 180));
  const distanceOf = (x, y) => (x - 45) * normal[0] + (y - 35) * normal[1] - 12;
  const plane = planeOf(90, 70, (x, y) => Math.min(1, Math.max(0, 0.5 + distanceOf(x, y) / 2)));
  const hough = new Hough(plane, [45, 35], { rises: 0.2, plain: 0.1, slack: 3, step: 2 });
  const line = hough.takeLine(30);
  expect(Math.abs(dot(line.normal, normal))).toBeGreaterThan(Math.cos(0.04));
  expect(line.points.length).toBeGreaterThan(50);
  expect(Math.max(...line.points.map(([x, y]) => Math.abs(distanceOf(x, y))))).toBeLessThan(2);
  expect(hough.takeLine(30)).toBeUndefined();
});
