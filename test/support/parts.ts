import { parseModel } from "../../src/engine/psf/spec.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { seededNormal } from "../../src/simulate/random.js";
import { drawScene } from "../../src/simulate/scene.js";

/** A picture from a function of x, y and the colour, whose values run from 0 to 255. */
export function painted({ width, height, channels = 1 }, level, Samples = Uint8Array) {
  const data = new Samples(width * height * channels);
  for (let at = 0; at < data.length; at++) {
    const pixel = Math.floor(at / channels);
    const value = level(pixel % width, Math.floor(pixel / width), at % channels);
    data[at] = Samples === Float32Array ? value : Math.round(Math.min(255, Math.max(0, value)));
  }
  return { width, height, channels, data };
}

export const levelsOf =
  ({ data, width, channels }) =>
  (x, y, colour = 0) =>
    data[(y * width + x) * channels + colour];

export function blurredLevels(size, level, model) {
  return levelsOf(blurImage(painted(size, level, Float32Array), parseModel(model).psf));
}

export function withGrain(size, level) {
  const normal = seededNormal(1);
  return painted(size, (x, y, colour) => level(x, y, colour) + normal());
}

/** Subjects with ragged outlines, each with its own blur, whose blurred edges veil a sharp scene. */
export function subjectsBefore(size, subjects) {
  let shot = levelsOf(drawScene(size.width, size.height, { channels: 1, seed: 3 }));
  let truth = shot;
  const depths = subjects.map(({ centre, radius, psf }, i) => {
    const own = levelsOf(drawScene(size.width, size.height, { channels: 1, seed: 4 + i }));
    const depth = (x, y) => {
      const [dx, dy] = [x - centre[0], y - centre[1]];
      return radius * (1 + 0.1 * Math.sin(5 * Math.atan2(dy, dx))) - Math.hypot(dx, dy);
    };
    const cover = (x, y) => Math.min(1, Math.max(0, depth(x, y)));
    const light = blurredLevels(size, (x, y) => cover(x, y) * own(x, y), psf);
    const [veil, behind, sharp] = [blurredLevels(size, cover, psf), shot, truth];
    shot = (x, y) => light(x, y) + (1 - veil(x, y)) * behind(x, y);
    truth = (x, y) => cover(x, y) * own(x, y) + (1 - cover(x, y)) * sharp(x, y);
    return depth;
  });
  return { input: withGrain(size, shot), truth: painted(size, truth), depths };
}

/** In dB, over the pixels that `counts`. */
export function gainWhere({ input, truth }, image, counts = (_x, _y) => true) {
  const [before, after] = [input, image].map(({ data, width, channels }) =>
    data.reduce((sum, value, at) => {
      const pixel = Math.floor(at / channels);
      return sum + (counts(pixel % width, Math.floor(pixel / width)) ? (value - truth.data[at]) ** 2 : 0);
    }, 0),
  );
  return 10 * Math.log10(before / after);
}

/** How many samples differ among the pixels that `counts`. */
export function changesWhere(input, { data, width, channels }, counts) {
  const placeOf = (at) => [Math.floor(at / channels) % width, Math.floor(at / channels / width)];
  return data.reduce(
    (count, value, at) => count + Number(value !== input.data[at] && counts(...placeOf(at))),
    0,
  );
}

export const isIn = ({ left, top, width, height }, x, y) =>
  x >= left && x < left + width && y >= top && y < top + height;
