// Only compiled, to show that the types ship. The tests run it, in Chromium.
import { estimateBlur, type RestoreResult, restore } from "potential-restore/browser";

export async function sharpen(picture: ImageData): Promise<ImageData> {
  const { blur } = await estimateBlur(picture, { family: "disk" });
  const result: RestoreResult = await restore(picture, { psf: blur?.psf, strength: 1.5 });
  // @ts-expect-error: a browser has no paths.
  await restore("photo.jpg");
  return result.image;
}
