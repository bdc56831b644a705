import { pathToFileURL } from "node:url";

/** Stands for `import.meta.url` in the bundled command, which is CommonJS. */
export const bundleUrl = pathToFileURL(__filename).href;
