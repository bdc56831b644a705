import type { RawImage } from "../image.js";
import type { PictureFormat } from "./formats.js";

/** Plain data, so it can be sent to a worker thread. */
export interface Picture {
  format: PictureFormat;
  /** The right way up, with the stored sample values. */
  pages: RawImage[];
  /** One-line remarks for the user. They do not name the file. */
  notices: string[];
}
