import { encodePages } from "../../io/encode.js";
import type { Picture } from "../../io/picture.js";
import type { FileRecord } from "../../io/record.js";
import { pageCodecs } from "./codecs/codecs.js";
import { paint } from "./paint.js";
import { decoderFor, read } from "./read.js";

export interface SavedFile {
  blob: Blob;
  notices: string[];
}

export interface WriteRequest {
  format: "png" | "jpeg";
  picture: Picture;
  unchanged?: boolean;
  record?: FileRecord;
}

async function write({ format, picture, ...options }: WriteRequest): Promise<SavedFile> {
  const { data, notices } = await encodePages(pageCodecs(), format, picture.pages, picture, options);
  return { blob: new Blob([data as BlobPart], { type: `image/${format}` }), notices };
}

/** The page's work on files, which is src/io's on a worker. The build gives it ./stand-ins for Node. */
export const FILE_TASKS = { decoderFor, read, write, paint };

export type FileTasks = typeof FILE_TASKS;
