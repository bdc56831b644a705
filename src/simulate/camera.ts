// What a camera does: it blurs light, counts photons, clips, applies a tone curve and sharpens.
import { colourChannels, fullScale, type RawImage } from "../engine/image.js";
import { fieldBlur } from "../engine/psf/field.js";
import { gaussianPsf } from "../engine/psf/models.js";
import { type Pose, psfOfPoses, rollField, rollOf } from "../engine/psf/poses.js";
import type { Blur } from "../engine/psf/psf.js";
import { trimZeros } from "../engine/psf/trim.js";
import { blurImage } from "./blur-image.js";
import { seededNormal, seededUniform } from "./random.js";

/** A middling compact camera. `photons` fill a pixel to white, and `dark` is the read noise's variance in those units. */
const CAMERA = { gamma: 2.2, contrast: 0.15, sharpening: 0.25, lens: 0.45, photons: 6000, dark: 0.004 };
/** After dark the scene has this share of its light, and one lamp in so many pixels, up to this many times white. */
const NIGHT = { light: 0.25, pixels: 12_000, brightest: 300 };
const PATH = { steps: 160, waves: 3 };

type Light = RawImage & { data: Float32Array };

/** A hand's path, `extent` pixels across, whose roll moves the corners of a frame of `size` by `roll` pixels. */
export function drawShake(
  size: Pick<RawImage, "width" | "height">,
  extent: number,
  roll: number,
  seed: number,
): Blur {
  const normal = seededNormal(seed);
  const curves = [0, 1, 2].map(() => {
    const waves = Array.from({ length: PATH.waves }, (_, i) => [normal() / (i + 1), 7 * normal()]);
    const curve = Array.from({ length: PATH.steps }, (_, step) =>
      waves.reduce(
        (sum, [height, phase], i) => sum + height * Math.sin((2.5 * (i + 1) * step) / PATH.steps + phase),
        0,
      ),
    );
    const mean = curve.reduce((a, b) => a + b) / PATH.steps;
    return curve.map((value) => value - mean);
  });
  const [across, down, turning] = curves.map((curve) => Math.max(...curve) - Math.min(...curve));
  const gain = extent / Math.max(across, down);
  const poses = curves[0].map(
    (x, step): Pose => ({
      x: gain * x,
      y: gain * curves[1][step],
      turn: (roll * curves[2][step]) / turning,
      weight: 1 / PATH.steps,
    }),
  );
  if (roll === 0) return { description: "shake", psf: trimZeros(psfOfPoses(poses, [0, 0])) };
  return fieldBlur(
    "shake with a roll",
    rollField(size, rollOf(poses), (lever) => trimZeros(psfOfPoses(poses, lever))),
  );
}

function lightOf(sharp: RawImage, isNight: boolean, seed: number): Light {
  const { width, height, channels } = sharp;
  const [white, exposure] = [fullScale(sharp.data), isNight ? NIGHT.light : 1];
  const data = Float32Array.from(sharp.data, (value) => exposure * (value / white) ** CAMERA.gamma);
  const uniform = seededUniform(seed);
  for (let lamp = 0; isNight && lamp < (width * height) / NIGHT.pixels; lamp++) {
    const [at, power] = [
      Math.floor(uniform() * width * height) * channels,
      NIGHT.brightest * 10 ** -uniform(),
    ];
    for (let c = 0; c < colourChannels(sharp); c++) data[at + c] += power * (1 - 0.35 * c * uniform());
  }
  return blurImage({ ...sharp, data }, gaussianPsf(CAMERA.lens)) as Light;
}

function developed(light: RawImage): RawImage {
  const tones = Float32Array.from(light.data, (value) => {
    const tone = Math.min(1, Math.max(0, value)) ** (1 / CAMERA.gamma);
    return tone + CAMERA.contrast * tone * (1 - tone) * (2 * tone - 1);
  });
  const soft = blurImage({ ...light, data: tones }, gaussianPsf(1)).data;
  const levels = Uint8ClampedArray.from(
    tones,
    (tone, at) => 255 * (tone + CAMERA.sharpening * (tone - soft[at])),
  );
  return { ...light, data: new Uint8Array(levels.buffer) };
}

/** A shot of a sharp picture that has no alpha, and what the same camera gives with no blur and no noise. */
export function photograph(
  sharp: RawImage,
  { psf, field }: Blur,
  { isNight = false, seed = 1 } = {},
): { blurred: RawImage; truth: RawImage } {
  const light = lightOf(sharp, isNight, seed);
  const normal = seededNormal(seed);
  const data = blurImage(light, psf, { field }).data.map(
    (value) => value + normal() * Math.sqrt((Math.max(0, value) + CAMERA.dark) / CAMERA.photons),
  );
  return { blurred: developed({ ...light, data }), truth: developed(light) };
}
