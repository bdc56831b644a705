import { createRequire } from "node:module";

/** Required, not imported: the ES module loader takes much longer over a CommonJS package. */
export const commander: typeof import("commander") = createRequire(import.meta.url)("commander");
