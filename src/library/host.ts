// Importing this module hands Node's files and threads to the engine.
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { provideAssets } from "../engine/assets.js";
import { provideHost } from "../engine/pipeline/host.js";
import { readAssetFile } from "./assets.js";
import { leaseWorkers } from "./pool.js";

provideAssets(readAssetFile);
provideHost({
  cores: availableParallelism,
  leaseWorkers,
  nextTurn: () => setImmediate(),
  loadPsf: async (path) => (await import("../io/psf/load.js")).loadPsf(path),
});
