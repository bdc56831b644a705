import type { Picture } from "../io/picture.js";

/** All that the page needs of a file. It saves PNG and JPEG, so only those can be saved as a copy of the original. */
export function firstPageOf({ format, pages, metadata, original, record, notices }: Picture): Picture {
  const others = `only the first of its ${pages.length} pages is shown and saved; the command restores them all`;
  return {
    format,
    pages: pages.slice(0, 1),
    metadata: metadata.slice(0, 1),
    original: format === "png" || format === "jpeg" ? original : undefined,
    record,
    notices: pages.length > 1 ? [...notices, others] : notices,
  };
}
