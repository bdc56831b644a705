import { readdirSync } from "node:fs";
import { join, parse } from "node:path";
import { restore } from "../../src/index.js";
import { isPicturePath } from "../../src/io/formats.js";
import { readPicture } from "../../src/io/index.js";
import { mean, table } from "../measure.js";
import { alignedPsnr } from "./aligned.js";

/** Real captures, each beside a sharp one of the same scene. */
export async function measurePairs(folder: string, psf: string | undefined): Promise<void> {
  const [blurred, sharp] = ["blurred", "sharp"].map((part) =>
    readdirSync(join(folder, part)).filter(isPicturePath).sort(),
  );
  const printRow = table(`${blurred.length} pairs, ${psf ? `--psf ${psf}` : "no flags"}`, [
    "picture",
    "blur",
    "gain, dB",
  ]);
  const gains: number[] = [];
  for (const name of blurred) {
    const stem = parse(name).name;
    const partner = [stem, stem.split("_")[0]].flatMap((wanted) =>
      sharp.filter((other) => parse(other).name === wanted),
    )[0];
    if (!partner) throw new Error(`${name} has no sharp picture`);
    const [[input], [truth]] = await Promise.all(
      [join(folder, "blurred", name), join(folder, "sharp", partner)].map(
        async (path) => (await readPicture(path)).pages,
      ),
    );
    if (input.width !== truth.width || input.height !== truth.height)
      throw new Error(`${name} and ${partner} differ in size`);
    const { image, blur } = await restore(input, { psf });
    gains.push(alignedPsnr(image, truth) - alignedPsnr(input, truth));
    printRow([name, blur?.description ?? "left alone", gains[gains.length - 1].toFixed(2)]);
  }
  printRow(["mean, and least", "", `${mean(gains).toFixed(2)}, ${Math.min(...gains).toFixed(2)}`]);
}
