import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { RawImage } from "../../src/engine/image.js";
import { savePsf } from "../../src/io/psf/save.js";
import { drawShake, photograph } from "../../src/simulate/camera.js";
import { slantedBlur } from "../../src/simulate/fields.js";
import { table } from "../measure.js";
import { jpegOf } from "../shot.js";
import { measure, RESTORE } from "./commands.js";
import { timeStages } from "./stages.js";

/** In pixels. */
const SHAKE = { extent: 41, roll: 20, seed: 2 };

/** Whole processes on a camera's JPEG, PNG out. */
export async function timeCameraShots(sharp: RawImage, folder: string): Promise<void> {
  const [input, psf, output] = ["shot.jpg", "shot.txt", "shot.png"].map((name) => join(folder, name));
  const shake = drawShake(sharp, SHAKE.extent, 0, SHAKE.seed);
  const shots = [
    { name: "shake", blur: shake },
    { name: "shake by night", blur: shake, isNight: true },
    { name: "shake with a roll: a field", blur: drawShake(sharp, SHAKE.extent, SHAKE.roll, SHAKE.seed) },
    { name: "slanting focus: a field", blur: slantedBlur(sharp, 3, 12, 30) },
  ];
  writeFileSync(input, (await jpegOf(photograph(sharp, shake).blurred)).file);
  await timeStages("a shake", input, join(folder, "stages.png"));
  const printRow = table("Camera shots: seconds, and peak MB", ["shot", "blur given", "no flags"]);
  for (const { name, blur, isNight } of shots) {
    writeFileSync(input, (await jpegOf(photograph(sharp, blur, { isNight }).blurred)).file);
    await savePsf(psf, blur);
    const runs = [["--psf", psf], []].map((flags) => measure([...RESTORE, input, "-o", output, ...flags]));
    printRow([
      name,
      ...runs.map(({ seconds, megabytes }) => `${seconds.toFixed(1)}, ${megabytes?.toFixed(0) ?? ""}`),
    ]);
  }
}
