import { allocateLike, colourChannels, fullScale, hasAlpha, type RawImage } from "../../engine/image.js";
import { samplesLike } from "../bytes.js";
import { pickChannels } from "./convert.js";

/** A TIFF or a PDF may say which pixels count in a picture of its own, here of 8 bits. */
export function withMaskAsAlpha(image: RawImage, mask: RawImage): RawImage {
  const { data: source, width, height, channels } = image;
  const colours = colourChannels(image);
  const data = samplesLike(source, width * height * (colours + 1));
  const opaque = source.BYTES_PER_ELEMENT > 2 ? 1 : fullScale(source);
  for (let pixel = 0, to = 0; pixel < width * height; pixel++) {
    for (let colour = 0; colour < colours; colour++) data[to++] = source[pixel * channels + colour];
    data[to++] = ((hasAlpha(image) ? source[pixel * channels + colours] : opaque) * mask.data[pixel]) / 255;
  }
  return { data, width, height, channels: colours === 1 ? 2 : 4 };
}

/** The page without its alpha, and that as a mask of 8 bits or, for packing into fewer, of 16. */
export function splitMask(image: RawImage, bits: number): { image: RawImage; mask: RawImage } {
  const colours = colourChannels(image);
  const alpha = pickChannels(image, [colours]);
  const data = new (bits < 8 ? Uint16Array : Uint8Array)(alpha.data.length);
  const scale = fullScale(data) / fullScale(alpha.data);
  for (let at = 0; at < data.length; at++) data[at] = alpha.data[at] * scale + 0.5;
  return { image: pickChannels(image, [0, 1, 2].slice(0, colours)), mask: { ...alpha, data } };
}

/** From premultiplied colours to straight ones, in place. */
export function divideByAlpha(image: RawImage): void {
  if (!hasAlpha(image)) return;
  const { data, channels } = image;
  const white = fullScale(data);
  const colours = colourChannels(image);
  const whole = !(data instanceof Float32Array);
  for (let pixel = 0; pixel < data.length; pixel += channels) {
    const alpha = data[pixel + colours];
    if (!(alpha > 0)) continue;
    for (let at = pixel; at < pixel + colours; at++) {
      const value = (data[at] * white) / alpha;
      data[at] = whole ? Math.min(white, Math.round(value)) : value;
    }
  }
}

/** Lays a picture over white, as a viewer would show it. */
export function withoutAlpha(image: RawImage): RawImage {
  if (!hasAlpha(image)) return image;
  const { data: source, width, height, channels } = image;
  const colours = colourChannels(image);
  const white = fullScale(source);
  const data = allocateLike(source, width * height * colours);
  const rounding = data instanceof Float32Array ? 0 : 0.5;
  for (let pixel = 0, to = 0; pixel < source.length; pixel += channels) {
    const opacity = source[pixel + colours] / white;
    for (let at = pixel; at < pixel + colours; at++)
      data[to++] = white + (source[at] - white) * opacity + rounding;
  }
  return { data, width, height, channels: colours };
}
