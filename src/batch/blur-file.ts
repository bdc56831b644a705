import { type BlurOptions, blurImage } from "../blur/blur-image.js";
import { RestoreError } from "../errors.js";
import { readPicture, writePicture } from "../io/index.js";
import { checkOptions } from "../pipeline/check-options.js";
import { checkSettingsFit } from "../pipeline/restore-pages.js";
import { checkWritable, isFolder } from "./paths.js";
import { planRun } from "./plan.js";
import { makeFolderFor } from "./restore-file.js";

/** Makes a test picture, under the same rules for its output as a restored one. */
export async function blurFile(
  input: string,
  { output: wanted, psf, noise, seed = 1 }: BlurOptions & { output: string; psf: string },
): Promise<{ output: string; description: string; notices: string[] }> {
  const { settings, notices } = await checkOptions({ psf, noise });
  const { blur } = settings;
  if (typeof blur === "string") {
    throw new RestoreError("INVALID_PSF", `PSF "${psf}": to blur, give a file, or numbers as in gaussian:2`);
  }
  if (isFolder(input))
    throw new RestoreError("INVALID_OPTION", `${input}: blur takes one picture, not a folder`);
  const [{ output }] = planRun({ inputs: [input], output: wanted, psf }).jobs;
  checkWritable(output);

  const picture = await readPicture(input);
  for (const page of picture.pages) checkSettingsFit(page, settings);
  const pages = picture.pages.map((page, index) => blurImage(page, blur.psf, { noise, seed: seed + index }));
  await makeFolderFor(output);
  notices.push(...picture.notices, ...(await writePicture(output, pages, picture)));
  return { output, description: blur.description, notices };
}
