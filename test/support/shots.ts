import { parseModel } from "../../src/engine/psf/spec.js";
import { seededNormal } from "../../src/simulate/random.js";
import { drawScene } from "../../src/simulate/scene.js";

/** A grey picture of f64 values, where 1 is white. */
export function lightOf(width, height, sample) {
  const data = Float64Array.from({ length: width * height }, (_, i) =>
    sample(i % width, Math.floor(i / width)),
  );
  return { width, height, channels: 1, data };
}

export function sceneLight(side, seed = 1) {
  const { data } = drawScene(side, side, { channels: 1, depth: 16, seed });
  return lightOf(side, side, (x, y) => data[y * side + x] / 65535);
}

export const mapLight = (light, change) => ({ ...light, data: light.data.map(change) });

/** Rounds and clips, as a camera does. */
export function stored(light, Depth = Uint8Array) {
  const top = 256 ** Depth.BYTES_PER_ELEMENT - 1;
  return {
    ...light,
    data: Depth.from(light.data, (value) => Math.round(top * Math.min(1, Math.max(0, value)))),
  };
}

/** Convolution by the definition, in f64, cropped as a camera crops: light from outside reaches the frame's edge. */
export function shoot(light, model, noise = 0) {
  const psf = typeof model === "string" ? parseModel(model).psf : model;
  const [width, height] = [light.width - psf.width + 1, light.height - psf.height + 1];
  const normal = seededNormal(1);
  const at = (x, y) => light.data[(y + psf.height - 1) * light.width + x + psf.width - 1];
  const blurred = lightOf(width, height, (x, y) => {
    let sum = noise * normal();
    for (let i = 0; i < psf.data.length; i++)
      sum += psf.data[i] * at(x - (i % psf.width), y - Math.floor(i / psf.width));
    return sum;
  });
  return {
    blurred,
    truth: lightOf(width, height, (x, y) => at(x - (psf.width >> 1), y - (psf.height >> 1))),
  };
}
