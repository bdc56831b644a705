import { element } from "../viewer/dom.js";

/** Some browsers read a download only once the user has said where it goes. */
const DOWNLOAD_MILLISECONDS = 600_000;

export function download(name: string, file: Blob): void {
  const href = URL.createObjectURL(file);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
}
