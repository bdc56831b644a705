import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import manifest from "../../package.json" with { type: "json" };
import { RestoreError } from "../checks/errors.js";

export const VERSION: string = manifest.version;

/** The path of a file under dist/. It holds from src/ and from the package's own bundles, but not from a user's. */
export function builtFile(name: string): string {
  // A CommonJS bundle has no URL of its own.
  const here = import.meta.url?.startsWith("file:") && fileURLToPath(import.meta.url);
  const path = here && join(here, "../../../dist", name);
  if (path && existsSync(path)) return path;
  throw perhapsBundled(`find its dist/${name}`);
}

/** `action` completes "it cannot …". */
export function perhapsBundled(action: string, cause?: unknown): RestoreError {
  const message = `${manifest.name} cannot ${action}: install it again or, in a bundle, mark it as external`;
  return new RestoreError("WORKER_FAILED", message, cause === undefined ? undefined : { cause });
}
