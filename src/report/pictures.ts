import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { ColourSpace } from "../compare/colour-space.js";
import { formatSize } from "../compare/comparison.js";
import { stretchedLevels, toEightBits } from "../compare/display.js";
import { type ExactImage, isFloat } from "../compare/exact-image.js";
import { colourChannels, hasAlpha, type RawImage } from "../engine/image.js";
import { type Access, writePicture } from "../io/index.js";
import { REPORT_FILES } from "../jobs/outputs/report-folder.js";
import { VERSION } from "../threads/package.js";
import type { Layer } from "../web/viewer/viewer.js";
import type { ReportEntry, StoredPicture } from "./entry.js";

/** Above this, lossless copies would take longer to write than the picture took to restore, and fill the disk. */
const LOSSLESS_PIXELS = 2_000_000;
const JPEG_MAX_SIDE = 65_500;
/** Twice the size in the list, for dense screens. */
const THUMBNAIL_SIDE = 96;
/** A thumbnail's pixel is the mean of this many samples each way. */
const THUMBNAIL_TAPS = 4;
const STORED_URL = new RegExp(`^${REPORT_FILES}/[0-9a-f]{16}-[a-z]+\\.(png|jpg)$`);

interface LayerOptions {
  /** A large picture may become a JPEG. */
  mayLose?: boolean;
  /** Otherwise the samples are shown as sRGB. */
  spaces?: Partial<Record<Layer, ColourSpace>>;
}

/** Writes an entry's pictures. Each is named by its content, so no browser or server can hold a stale one. */
export class PictureStore {
  readonly #folder: string;
  readonly #access: Access | undefined;

  constructor(folder: string, access: Access | undefined) {
    this.#folder = folder;
    this.#access = access;
  }

  async write(role: string, image: RawImage, extension = "png", space?: ColourSpace): Promise<StoredPicture> {
    const { data, width, height, channels } = image;
    const access = this.#access;
    const hash = createHash("sha256")
      .update(JSON.stringify([width, height, channels, access, space]))
      .update(data);
    const url = `${REPORT_FILES}/${hash.digest("hex").slice(0, 16)}-${role}.${extension}`;
    const path = join(this.#folder, url);
    const source = space && { format: "png" as const, metadata: [space] };
    if (!existsSync(path))
      await writePicture(path, [image], source, { access, record: { version: VERSION, content: "preview" } });
    return { url, width, height };
  }

  /** Writes 8-bit copies on one scale, and a thumbnail. The notes tell how the copies differ from the files. */
  async writeLayers(
    layers: Partial<Record<Layer, ExactImage>>,
    { mayLose, spaces }: LayerOptions,
  ): Promise<Pick<ReportEntry, "pictures" | "notes">> {
    const reference = layers.before ?? layers.after;
    const levels = reference && stretchedLevels(reference);
    const pictures: ReportEntry["pictures"] = {};
    const notes = new Set<string>();
    if (levels) {
      const [black, white] = [levels.black, levels.white].map((level) => Number(level.toPrecision(5)));
      notes.add(`Shown with ${black} as black and ${white} as white.`);
    }
    const writeLayer = async (layer: Layer) => {
      const image = layers[layer];
      if (!image) return;
      const isComparable = layer !== "diff" && reference && depthOf(image) === depthOf(reference);
      const shown = toEightBits(image, isComparable ? levels : stretchedLevels(image));
      const isLossy = mayLose && suitsJpeg(shown);
      if (isLossy) notes.add("Shown as a full-size JPEG copy.");
      pictures[layer] = await this.write(layer, shown, isLossy ? "jpg" : "png", spaces?.[layer]);
      if (layer === (layers.after ? "after" : "before"))
        pictures.thumbnail = await this.write("thumbnail", shrink(shown));
    };
    await Promise.all([writeLayer("before"), writeLayer("after"), writeLayer("diff")]);
    return { pictures, notes: [...notes] };
  }
}

export function isStoredPicture(url: string): boolean {
  return STORED_URL.test(url);
}

/** Such as "640×480, 8-bit colour". */
export function describeImage(image: ExactImage): string {
  const kind = colourChannels(image) === 1 ? "grey" : "colour";
  return `${formatSize(image)}, ${depthOf(image)} ${kind}${hasAlpha(image) ? " with alpha" : ""}`;
}

function depthOf(image: ExactImage): string {
  return isFloat(image) ? "float" : `${8 * image.data.BYTES_PER_ELEMENT}-bit`;
}

function suitsJpeg(image: RawImage): boolean {
  const { width, height } = image;
  return width * height > LOSSLESS_PIXELS && Math.max(width, height) <= JPEG_MAX_SIDE && !hasAlpha(image);
}

function shrink(image: RawImage): RawImage {
  const { channels } = image;
  const scale = Math.min(1, THUMBNAIL_SIDE / Math.max(image.width, image.height));
  const [width, height] = [image.width, image.height].map((side) => Math.ceil(side * scale));
  const sums = new Float32Array(width * height * channels);
  for (let tapY = 0; tapY < height * THUMBNAIL_TAPS; tapY++) {
    const y = Math.floor(((tapY + 0.5) * image.height) / (height * THUMBNAIL_TAPS));
    for (let tapX = 0; tapX < width * THUMBNAIL_TAPS; tapX++) {
      const x = Math.floor(((tapX + 0.5) * image.width) / (width * THUMBNAIL_TAPS));
      const from = (y * image.width + x) * channels;
      const to = (Math.floor(tapY / THUMBNAIL_TAPS) * width + Math.floor(tapX / THUMBNAIL_TAPS)) * channels;
      for (let channel = 0; channel < channels; channel++) sums[to + channel] += image.data[from + channel];
    }
  }
  return {
    data: new Uint8Array(sums.map((sum) => sum / THUMBNAIL_TAPS ** 2 + 0.5)),
    width,
    height,
    channels,
  };
}
