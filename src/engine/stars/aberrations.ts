// Coma, astigmatism, a curved field and a tilted sensor change a star's moments by a quadratic in its place, which is
// how PSFEx models them (Bertin, ASP Conf. 442, 2011).
import type { Size } from "../image.js";
import { leastSquares, sum } from "../statistics.js";
import { CLEAR_STAR, isAlike, type Moments, type Star, shapeOf } from "./find-stars.js";

export interface Position {
  x: number;
  y: number;
}

/** Fewer clear stars cannot show how the shape changes. */
const LEAST_STARS = 10;
/** Each term's pull towards zero, in stars. It holds the fit where the stars cover little of the frame. */
const RIDGE = 0.01;
const MOST_ROUNDS = 12;

/** The shape that the `stars` of a frame suggest for each place. */
export function shapesOver({ width, height }: Size, stars: Star[]): (place: Position) => Moments {
  const termsAt = ({ x, y }: Position) => {
    const [u, v] = [(2 * x) / width - 1, (2 * y) / height - 1];
    return [1, u, v, u * u, u * v, v * v];
  };
  const rows = stars.map(termsAt);
  const ridges = rows[0].map((_, term) => (term === 0 ? 0 : RIDGE));
  const fitOf = (key: keyof Moments) =>
    leastSquares(
      rows,
      stars.map((star) => star[key]),
      ridges,
    );
  const fits = { xx: fitOf("xx"), xy: fitOf("xy"), yy: fitOf("yy") };
  return (place) => shapeOf((key) => sum(termsAt(place).map((term, i) => term * fits[key][i])));
}

/** From the `seeds` outward: the sources that have the shape which the stars so far suggest for their place. */
export function followStars(frame: Size, seeds: Star[], sources: Star[]): Star[] {
  let stars = seeds;
  for (let round = 0, count = 0; round < MOST_ROUNDS && count < stars.length; round++) {
    count = stars.length;
    const clear = stars.filter(({ clarity }) => clarity >= CLEAR_STAR);
    if (clear.length < LEAST_STARS) break;
    const [known, shapeAt] = [new Set(stars), shapesOver(frame, clear)];
    stars = sources.filter((source) => known.has(source) || isAlike(source, shapeAt(source)));
  }
  return stars;
}
