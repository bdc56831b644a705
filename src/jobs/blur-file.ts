import { RestoreError } from "../engine/errors.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { checkSettingsFit } from "../engine/pipeline/restore-pages.js";
import { readPicture, writePicture } from "../io/index.js";
import { blurImage } from "../simulate/blur-image.js";
import { checkWritable, isFolder, makeFolderFor } from "./paths.js";
import { planRun } from "./plan.js";

/** Makes a test picture, under the same rules for its output as a restored one. */
export async function blurFile(
  input: string,
  { output: wanted, psf, seed = 1 }: { output: string; psf: string; seed?: number },
  settings: Settings & { noise?: number },
): Promise<{ output: string; description: string; notices: string[] }> {
  const { blur, noise } = settings;
  if (typeof blur === "string") {
    throw new RestoreError("INVALID_PSF", `PSF "${psf}": to blur, give a file, or numbers as in gaussian:2`);
  }
  if (isFolder(input))
    throw new RestoreError("INVALID_OPTION", `${input}: blur takes one picture, not a folder`);
  const picture = await readPicture(input);
  const [{ output }] = planRun({ inputs: [input], output: wanted, psf }).jobs;
  checkWritable(output);

  for (const page of picture.pages) checkSettingsFit(page, settings);
  const pages = picture.pages.map((page, index) => blurImage(page, blur.psf, { noise, seed: seed + index }));
  await makeFolderFor(output);
  const notices = [...picture.notices, ...(await writePicture(output, pages, picture))];
  return { output, description: blur.description, notices };
}
