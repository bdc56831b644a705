import type { RawImage } from "../../src/engine/image.js";
import { type Colour, type Point, stroke } from "./canvas.js";

/** Each stroke is a run of points, two digits each, on a grid 4 wide and 6 high. No system font is needed. */
const GLYPHS: Record<string, string> = {
  A: "062046 1434",
  B: "033342413000063645443303",
  C: "4130100105163645",
  D: "00304145360600",
  E: "40000646 0333",
  F: "400006 0333",
  G: "41301001051636454323",
  H: "0006 4046 0343",
  I: "1030 2026 1636",
  J: "4045361605",
  K: "0006 4004 2246",
  L: "000646",
  M: "0600234046",
  N: "06004640",
  O: "103041453616050110",
  P: "06003041423303",
  Q: "103041453616050110 2446",
  R: "06003041423303 2346",
  S: "413010010213334445361605",
  T: "0040 2026",
  U: "000516364540",
  V: "002640",
  W: "0016223640",
  X: "0046 4006",
  Y: "002340 2326",
  Z: "00400646",
  0: "103041453616050110 1531",
  1: "112026 1636",
  2: "01103041420646",
  3: "011030414233 23334445361605",
  4: "36300444",
  5: "400002324345361605",
  6: "30100105163645443303",
  7: "004016",
  8: "13020110304142331304051636454433",
  9: "16364541301001021343",
  ".": "26",
  ",": "2517",
  ":": "22 25",
};
const GRID_HEIGHT = 6;
const ADVANCE = 5.8;
const THICKNESS = 0.8;

/** Writes capitals `height` pixels high, from their top left corner. */
export function write(
  canvas: RawImage,
  text: string,
  [left, top]: Point,
  height: number,
  colour: Colour,
): void {
  const unit = height / GRID_HEIGHT;
  [...text.toUpperCase()].forEach((letter, index) => {
    for (const run of GLYPHS[letter]?.split(" ") ?? []) {
      const points = (run.match(/../g) ?? []).map(
        ([x, y]): Point => [left + (index * ADVANCE + Number(x)) * unit, top + Number(y) * unit],
      );
      stroke(canvas, points, THICKNESS * unit, colour);
    }
  });
}
