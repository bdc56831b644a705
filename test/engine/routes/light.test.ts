// Light beyond sRGB: other curves, and glints in floats.
import { expect, it } from "vitest";
import { diffuseWhite, encodeSrgb, fromLight, toLight } from "../../../src/engine/analysis/transfer-curve.js";
import { restore } from "../../../src/index.js";
import { encodePicture } from "../../../src/io/index.js";
import { seededNormal } from "../../../src/simulate/random.js";
import { lightOf, mapLight, sceneLight, shoot, stored } from "../../support/shots.js";
import { total } from "../../support/volumes.js";

const scene = mapLight(sceneLight(150), (tone) => 0.9 * tone ** 2.2);
const shown = (light) => encodeSrgb(Math.min(1, Math.max(0, light)));

/** A shot with photon noise, and what a result gains over it as displayed, in dB. */
function shotOf(light, psf) {
  const { blurred, truth } = shoot(light, psf);
  const normal = seededNormal(3);
  const noisy = mapLight(blurred, (value) => value + normal() * Math.sqrt((value + 0.004) / 8000));
  const error = (data) => total(truth.data.map((value, at) => (shown(value) - shown(data[at])) ** 2));
  return { noisy, truth, gainOf: (data) => 10 * Math.log10(error(noisy.data) / error(data)) };
}

it("gains as much under the curve that a file states as under sRGB's", async () => {
  const psf = "motion:11,20";
  const { noisy, gainOf } = shotOf(scene, psf);
  async function gainUnder(curve, transfer) {
    const white = diffuseWhite(curve);
    const page = stored(
      mapLight(noisy, (light) => fromLight(white * light, 0, curve)),
      Uint16Array,
    );
    const metadata = [{ colourCodes: { primaries: 9, transfer } }];
    const file = await encodePicture("png", [page], { format: "png", metadata });
    const { image } = await restore(file.data, { psf, linear: true, prior: "learned" });
    return gainOf(Float64Array.from(image.data, (level) => toLight(level / 65535, 0, curve) / white));
  }
  const usual = await gainUnder("srgb", 13);
  expect(usual).toBeGreaterThan(5);
  expect(await gainUnder("pq", 16)).toBeGreaterThan(usual - 1.5);
  expect(await gainUnder("hlg", 18)).toBeGreaterThan(usual - 1.5);
  expect(await gainUnder(1, 8)).toBeGreaterThan(usual - 1.5);
});

it.each(["disk:3", "motion:13,30"])("keeps a glint's light, and rings nowhere, under %s", async (psf) => {
  async function restoredWith(glint) {
    const lit = lightOf(
      150,
      150,
      (x, y) => scene.data[150 * y + x] + (x > 49 && x < 53 && y > 59 && y < 63 ? glint : 0),
    );
    const { noisy, truth, gainOf } = shotOf(lit, psf);
    const { data } = (await restore({ ...noisy, data: Float32Array.from(noisy.data) }, { psf })).image;
    return { gain: gainOf(data), light: total(data) / total(truth.data) };
  }
  const [plain, glinting] = [await restoredWith(0), await restoredWith(500)];
  expect(glinting.gain).toBeGreaterThan(plain.gain - 1.5);
  expect(Math.abs(glinting.light - 1)).toBeLessThan(0.02);
});
