import { md5 } from "@noble/hashes/legacy.js";
import { sha256 } from "@noble/hashes/sha2.js";

export function createHash(algorithm: "md5" | "sha256") {
  const state = { md5, sha256 }[algorithm].create();
  const hash = {
    update(bytes: Uint8Array) {
      state.update(bytes);
      return hash;
    },
    digest: (as: "hex") => Buffer.from(state.digest()).toString(as),
  };
  return hash;
}
