import { expect, it } from "vitest";
import { BLURS } from "../../../bench/quality/blurs.js";
import { subjectOf } from "../../../src/engine/analysis/subject.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { planRestoration } from "../../../src/engine/routes/picture/plan.js";
import { encodePicture, readPicture } from "../../../src/io/index.js";
import { blurImage } from "../../../src/simulate/blur-image.js";
import { seededNormal } from "../../../src/simulate/random.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { uniform } from "../../support/planes.js";
import { lightOf, mapLight, sceneLight, shoot, stored } from "../../support/shots.js";

const scene = sceneLight(240);
const planFor = (image, model, options = {}) =>
  planRestoration(image, parseModel(model), { prior: "classic", ...options });

it.each([
  ["gaussian:1.6", 0.01],
  ["disk:4", 0.004],
  ["motion:15,30", 0.03],
])("finds white noise under %s of %f", (model, sigma) => {
  const { noise, passes } = planFor(stored(shoot(scene, model, sigma).blurred), model);
  expect(Math.abs(noise / sigma - 1)).toBeLessThan(0.1);
  expect(passes[0].recipe.noise.isRough).toBe(false);
});

it("does not take the rims of clipped lights for noise", () => {
  const night = lightOf(240, 240, (x, y) => (x % 75 > 70 && y % 75 > 70 ? 12 : scene.data[y * 240 + x] / 2));
  const { noise } = planFor(stored(shoot(night, "disk:5", 0.005).blurred), "disk:5");
  expect(Math.abs(noise / 0.005 - 1)).toBeLessThan(0.15);
});

it("counts the misfit of a PSF that is only roughly true as noise", () => {
  const input = stored(shoot(scene, "disk:4.5", 0.002).blurred);
  expect(planFor(input, "disk:4").noise).toBeGreaterThan(1.5 * planFor(input, "disk:4.5").noise);
});

it("still takes white noise for white beside a fence", () => {
  const [garden, psf] = [drawScene(300, 300, { seed: 3 }), new Map(BLURS).get("shake")];
  const data = garden.data.map((value, at) => {
    const [x, y] = [Math.floor(at / 3) % 300, Math.floor(at / 900)];
    return y > 200 ? 140 + 24 * Math.sign(Math.sin(0.785 * (x + 0.08 * y) * (1 + x / 600))) : value;
  });
  expect(subjectOf(blurImage({ ...garden, data }, psf, { noise: 0.002 })).hasWhiteNoise(psf)).toBe(true);
});

it("finds the noise that JPEG has cut from the finest detail", async () => {
  const { data } = await encodePicture("jpeg", [stored(shoot(scene, "disk:4", 0.004).blurred)]);
  const { noise, passes } = planFor((await readPicture(data)).pages[0], "disk:4");
  expect(passes[0].recipe.noise.isRough).toBe(true);
  expect(noise).toBeGreaterThan(0.0035);
  expect(noise).toBeLessThan(0.012);
});

it("finds the gain and the read noise of a photon counter", () => {
  const [gain, readNoise, normal] = [0.002, 0.02, seededNormal(1)];
  const varianceAt = (light) => gain * light + readNoise ** 2;
  const { blurred } = shoot(
    mapLight(scene, (value) => 0.08 + 0.7 * value ** 2),
    "gaussian:2",
  );
  const input = stored(
    mapLight(blurred, (light) => light + Math.sqrt(varianceAt(light)) * normal()),
    Uint16Array,
  );
  const { levels, noise } = planFor(input, "gaussian:2", { noise: "poisson" }).passes[0].recipe;
  const { shift, level } = noise.photons;
  for (const light of [0.1, 0.6]) {
    const found = ((noise.sigmas[0] * levels.scale) ** 2 * (light / levels.scale + shift)) / (level + shift);
    expect(Math.abs(found / varianceAt(light) - 1)).toBeLessThan(0.2);
  }
});

it.each(["gaussian:0.6", "gaussian:1"])(
  "does not take a sharp picture's detail for noise under %s",
  (model) => {
    const random = seededNormal(1);
    const textured = mapLight(sceneLight(240, 2), (value) => value + 0.002 * random());
    expect(planFor(stored(textured), model).noise).toBeLessThan(0.025);
  },
);

it("takes the rounding of a clean pattern for no more than rounding", () => {
  const cell = Array.from({ length: 100 }, uniform(1));
  const pattern = lightOf(
    400,
    400,
    (x, y) => 0.2 + 0.6 * cell[(Math.floor(y / 5) % 10) * 10 + (Math.floor(x / 5) % 10)],
  );
  expect(planFor(stored(shoot(pattern, "disk:4").blurred), "disk:4").noise * 255).toBeLessThan(0.5);
});
