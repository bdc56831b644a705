import type { Origin } from "../engine/pipeline/origin.js";
import { originOf } from "../io/origin.js";
import type { Picture } from "../io/picture.js";

/** All that the page needs of a file, as plain data. */
export interface FirstPage extends Picture {
  origin: Omit<Origin, "stacks">;
  /** The file has more pages. */
  isSeries: boolean;
}

export function firstPageOf(picture: Picture): FirstPage {
  const { format, pages, metadata, original, record, notices } = picture;
  const { stacks: _, ...origin } = originOf(picture);
  const isSeries = pages.length > 1;
  const others = `only the first of its ${pages.length} pages is shown and saved; the command restores them all`;
  return {
    format,
    pages: pages.slice(0, 1),
    metadata: metadata.slice(0, 1),
    // The page saves PNG and JPEG, so only those can be saved as a copy.
    original: format === "png" || format === "jpeg" ? original : undefined,
    record,
    notices: isSeries ? [...notices, others] : notices,
    origin,
    isSeries,
  };
}
