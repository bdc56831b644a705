import { tabulate, tapAt } from "../../src/engine/psf/taps.js";
import { dot } from "./planes.js";

/** The cosine between two PSFs, at the half-pixel shift where it is greatest. */
export function likeness(found, truth) {
  const between = (x, y) => tapAt(found, Math.floor(x), y) + tapAt(found, Math.ceil(x), y);
  const reach = Math.max(found.width, found.height, truth.width) >> 1;
  const wanted = tabulate(reach, reach, (x, y) => tapAt(truth, x, y)).data;
  const cosines = tabulate(5, 5, (halvesX, halvesY) => {
    const { data } = tabulate(reach, reach, (dx, dy) => {
      const [x, y] = [dx + halvesX / 2, dy + halvesY / 2];
      return between(x, Math.floor(y)) + between(x, Math.ceil(y));
    });
    return dot(data, wanted) / Math.sqrt(dot(data, data) * dot(wanted, wanted));
  });
  return Math.max(...cosines.data);
}
