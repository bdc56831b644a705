import { pathToFileURL } from "node:url";

/** Stands for `import.meta.url` in a CommonJS bundle. */
export const bundleUrl = pathToFileURL(__filename).href;
