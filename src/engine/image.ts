export type Samples = Uint8Array | Uint16Array | Float32Array;

/** Interleaved samples, row by row from the top. The array's type is the depth. */
export interface RawImage {
  data: Samples;
  width: number;
  height: number;
  /** Grey, grey and alpha, RGB, or RGB and alpha. Alpha is not premultiplied. */
  channels: 1 | 2 | 3 | 4;
}

export interface Size {
  width: number;
  height: number;
}

export interface Region {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** The sample value of white. Float pictures have none: they keep their own units. */
export function fullScale(data: Samples): number {
  if (data instanceof Float32Array) return 1;
  return data instanceof Uint16Array ? 65535 : 255;
}

export function hasAlpha(image: Pick<RawImage, "channels">): boolean {
  return image.channels % 2 === 0;
}

export function colourChannels(image: Pick<RawImage, "channels">): 1 | 3 {
  return image.channels < 3 ? 1 : 3;
}

/** Zeroed samples of the same depth as `like`. */
export function allocateLike(like: Samples, length: number): Samples {
  if (like instanceof Float32Array) return new Float32Array(length);
  return like instanceof Uint16Array ? new Uint16Array(length) : new Uint8Array(length);
}

/** The same values as floats. Only alpha is scaled, since a float's runs to 1. */
export function asFloats(image: RawImage): RawImage {
  if (image.data instanceof Float32Array) return image;
  const { channels } = image;
  const data = new Float32Array(image.data);
  if (channels > colourChannels(image))
    for (let at = channels - 1; at < data.length; at += channels) data[at] /= fullScale(image.data);
  return { ...image, data };
}

/** A copy of `region`, which must lie inside the picture. */
export function cropImage(image: RawImage, region: Region): RawImage {
  const { channels } = image;
  const rowLength = region.width * channels;
  const data = allocateLike(image.data, rowLength * region.height);
  for (let row = 0; row < region.height; row++) {
    const from = ((region.top + row) * image.width + region.left) * channels;
    data.set(image.data.subarray(from, from + rowLength), row * rowLength);
  }
  return { data, width: region.width, height: region.height, channels };
}

/** Copies `piece` into `image`, with its top left corner at `place`. Both have the same depth and channels. */
export function pasteImage(piece: RawImage, image: RawImage, place: Pick<Region, "left" | "top">): void {
  const rowLength = piece.width * piece.channels;
  for (let row = 0; row < piece.height; row++) {
    const to = ((place.top + row) * image.width + place.left) * image.channels;
    image.data.set(piece.data.subarray(row * rowLength, (row + 1) * rowLength), to);
  }
}
