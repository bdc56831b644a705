import type { Settings } from "../engine/pipeline/restore-image.js";
import { withSameBlur } from "../engine/pipeline/same-blur.js";
import { originOf, readPicture } from "../io/index.js";
import { type JobOptions, maxPixelsOf } from "./options.js";
import { isRestoredAlready } from "./restore-picture.js";
import { STANDARD_STREAM } from "./streams.js";

/** A file that cannot be read is passed over here: its own job says why. So is one that will be left alone. */
export function withSameBlurOfFiles(
  settings: Settings,
  paths: string[],
  options: JobOptions,
): Promise<Settings> {
  const files = paths.filter((path) => path !== STANDARD_STREAM);
  return withSameBlur(settings, files, (path) =>
    readPicture(path, path, { maxPixels: maxPixelsOf(options) }).then(
      (picture) => ({
        pages: isRestoredAlready(picture, options) ? [] : picture.pages,
        origin: originOf(picture),
      }),
      () => ({ pages: [] }),
    ),
  );
}
