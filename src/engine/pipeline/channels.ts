// A PSF for each channel.

import { RestoreError } from "../../checks/errors.js";
import { allocateLike, asFloats, colourChannels, hasAlpha, type RawImage } from "../image.js";
import { isSelective } from "../parts/selection.js";
import type { Blur } from "../psf/psf.js";
import { findSky } from "./find-sky.js";
import type { RestoredPage } from "./options.js";
import type { Origin, Stack } from "./origin.js";
import { requestFor, restoreImage, type Settings } from "./restore-image.js";

export function channelBlurs({ instrument }: Settings): Blur[] | undefined {
  return instrument && "channels" in instrument ? instrument.channels : undefined;
}

export function blurOfChannel(settings: Settings, channel: number): Settings["blur"] {
  return channelBlurs(settings)?.[channel] ?? settings.blur;
}

export function checkChannelCount(given: number, what: string, pages: RawImage[], stacks: Stack[]): void {
  const channels = Math.max(...stacks.map((stack) => stack.channel + colourChannels(pages[stack.pages[0]])));
  if (given < channels)
    throw new RestoreError(
      "INVALID_PSF",
      `it has ${channels} channels, but the PSF has ${what} for ${given}`,
    );
}

/** Restores a page whose first colour is the file's `channel`, each colour with its own blur. */
export function restoreChannels(
  page: RawImage,
  channel: number,
  settings: Settings,
  origin: Origin,
): Promise<RestoredPage> {
  const colours = channelBlurs(settings)?.slice(channel, channel + colourChannels(page)) ?? [];
  // Stars keep their colour only if all three are restored to one width.
  const together = { ...settings, blur: { ...colours[1], colours } };
  if (colours.length === 3 && !isSelective(settings) && findSky(requestFor(page, together, origin)))
    return restoreImage(page, { ...together, instrument: { stars: true } }, origin);
  return restoreByColour(page, (grey, colour) =>
    restoreImage(grey, { ...settings, blur: colours[colour] }, origin),
  );
}

/** Restores each colour of a page as a grey picture. The outcome is that of the first. */
async function restoreByColour(
  page: RawImage,
  restoreGrey: (grey: RawImage, colour: number) => Promise<RestoredPage>,
): Promise<RestoredPage> {
  if (colourChannels(page) === 1) return restoreGrey(page, 0);
  const { channels } = page;
  const step = hasAlpha(page) ? 2 : 1;
  const parts: RestoredPage[] = [];
  for (const colour of [0, 1, 2]) {
    const data = allocateLike(page.data, page.width * page.height * step);
    for (let at = 0; at < data.length; at++)
      data[at] = page.data[Math.floor(at / step) * channels + (at % step ? 3 : colour)];
    parts.push(await restoreGrey({ ...page, data, channels: step }, colour));
  }
  // One colour may have outgrown the others' depth.
  const isFloat = parts.some(({ image }) => image.data instanceof Float32Array);
  const greys = parts.map(({ image }) => (isFloat ? asFloats(image) : image));
  const [image] = greys;
  const data = allocateLike(image.data, image.width * image.height * channels);
  for (let at = 0; at < data.length; at++)
    data[at] =
      greys[(at % channels) % 3].data[Math.floor(at / channels) * step + (at % channels === 3 ? 1 : 0)];
  const outcome = parts.find(({ status }) => status === "restored") ?? parts[0];
  return {
    ...outcome,
    image: { ...image, data, channels },
    notices: parts.flatMap(({ notices }) => notices),
  };
}
