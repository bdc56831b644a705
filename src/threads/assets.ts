import { readFileSync } from "node:fs";
import { builtFile } from "./package.js";

export function readAssetFile(name: string): Uint8Array<ArrayBuffer> {
  return readFileSync(builtFile(`assets/${name}`));
}
