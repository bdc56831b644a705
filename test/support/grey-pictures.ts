import sharp from "sharp";

/** A grey picture of `Type` samples, each a function of the old one and its place. */
export const mapped = (image, Type, sample) => ({
  ...image,
  data: Type.from(image.data, (value, at) => sample(value, at % image.width, Math.floor(at / image.width))),
});

export async function throughJpeg(image, quality) {
  const { width, height, channels } = image;
  const jpeg = await sharp(image.data, { raw: { width, height, channels } }).jpeg({ quality }).toBuffer();
  return { ...image, data: new Uint8Array(await sharp(jpeg).greyscale().raw().toBuffer()) };
}
