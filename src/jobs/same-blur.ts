import type { Settings } from "../engine/pipeline/restore-image.js";
import { withSameBlur } from "../engine/pipeline/same-blur.js";
import { readPicture } from "../io/index.js";

/** A file that cannot be read is passed over here: its own job says why. */
export function withSameBlurOfFiles(settings: Settings, paths: string[]): Promise<Settings> {
  return withSameBlur(settings, paths, (path) =>
    readPicture(path).then(
      ({ pages }) => pages,
      () => [],
    ),
  );
}
