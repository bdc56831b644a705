/** A copy of `image` with every sample inside `region` passed through `change(value, channel)`. */
export function withBlock(image, { left, top, width, height }, change) {
  const data = image.data.map((value, at) => {
    const pixel = Math.floor(at / image.channels);
    const [x, y] = [(pixel % image.width) - left, Math.floor(pixel / image.width) - top];
    return x >= 0 && x < width && y >= 0 && y < height ? change(value, at % image.channels) : value;
  });
  return { ...image, data };
}

export function flatImage(Depth, width, height, pixel) {
  const channels = pixel.length;
  return {
    data: new Depth(width * height * channels).map((_, at) => pixel[at % channels]),
    width,
    height,
    channels,
  };
}

/** The places, as [x, y], that a diff picture marks in red. */
export function redPixels({ data, width, channels }) {
  const places = [];
  for (let pixel = 0; pixel * channels < data.length; pixel++) {
    const isRed = data[pixel * channels] === 255 && data[pixel * channels + 1] === 0;
    if (isRed) places.push([pixel % width, Math.floor(pixel / width)]);
  }
  return places;
}
