import { RestoreError } from "../checks/errors.js";
import { LIMITS } from "../engine/limits.js";
import { causeOf } from "../io/system-error.js";
import { joinedBytes } from "../threads/copies.js";

/** As an input, the standard input; as an output, the standard output. */
export const STANDARD_STREAM = "-";
/** The file that the standard input is redirected from, where the system tells. */
export const STANDARD_INPUT_PATH = "/dev/stdin";

/** All of a stream's bytes, up to the limit of a file. Errors start with `name`. */
export async function readStream(
  stream: AsyncIterable<unknown>,
  name: string,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  const parts: ArrayBufferView[] = [];
  let length = 0;
  try {
    for await (const part of stream) {
      signal?.throwIfAborted();
      if (!ArrayBuffer.isView(part))
        throw new RestoreError("UNSUPPORTED_INPUT", `${name}: it must give bytes, not ${typeof part}s`);
      length += part.byteLength;
      if (length > LIMITS.fileBytes)
        throw new RestoreError("LIMIT_EXCEEDED", `${name}: its size is over the limit of 2 GiB`);
      parts.push(part);
    }
    return await joinedBytes(parts);
  } catch (error) {
    if (error instanceof RestoreError) throw error;
    throw new RestoreError("UNREADABLE_INPUT", `${name}: ${causeOf(error)}`, { cause: error });
  }
}

/** A reader that leaves early has not got the picture, so that is a failure. */
export function writeStandardOutput(bytes: Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (error: Error) =>
      reject(new RestoreError("WRITE_FAILED", `the standard output cannot be written: ${causeOf(error)}`));
    process.stdout.once("error", fail).write(bytes, (error) => (error ? fail(error) : resolve()));
  });
}
