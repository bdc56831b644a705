import { encodePages } from "../../io/encode.js";
import type { Picture } from "../../io/picture.js";
import { PAGE_CODECS } from "./codecs.js";
import { paint } from "./paint.js";
import { read } from "./read.js";

export interface SavedFile {
  blob: Blob;
  notices: string[];
}

export interface WriteRequest {
  format: "png" | "jpeg";
  picture: Picture;
  unchanged: boolean;
}

async function write({ format, picture, unchanged }: WriteRequest): Promise<SavedFile> {
  const { data, notices } = await encodePages(PAGE_CODECS, format, picture.pages, picture, { unchanged });
  return { blob: new Blob([data as BlobPart], { type: `image/${format}` }), notices };
}

/** The page's work on files, which is src/io's on a worker. The build gives it ./stand-ins for Node and sharp. */
export const FILE_TASKS = { read, write, paint };

export type FileTasks = typeof FILE_TASKS;
