import { overLimit } from "../../io/faults.js";
import type { Source } from "../album/entry.js";
import { mostPixels } from "../device.js";
import { HANDOVER, unpackPicture } from "../handover.js";
import { fetchOwn } from "../own-files.js";

export const isServedByCommand = (): boolean => new URLSearchParams(location.search).has(HANDOVER.flag);

/** The picture that `restore view` was given, if any. */
export async function handedOver(): Promise<Source[]> {
  const packed = await fetchOwn(HANDOVER.route);
  if (packed.size === 0) return [];
  const unpack = async () => unpackPicture(await packed.arrayBuffer());
  const read = async () => {
    const { picture } = await unpack();
    const [{ width, height }] = picture.pages;
    if (width * height > mostPixels())
      throw overLimit(`its size (${width}×${height})`, `${mostPixels() / 1e6} megapixels`);
    return picture;
  };
  return [{ path: (await unpack()).path, read }];
}
