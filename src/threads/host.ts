// Importing this module gives this thread's engine its assets.
import { setImmediate } from "node:timers/promises";
import { provideAssets } from "../engine/assets.js";
import type { Host } from "../engine/pipeline/host.js";
import { readAssetFile } from "./assets.js";
import { capacity } from "./capacity.js";
import { muster } from "./crew.js";
import { SOLVERS_AHEAD, solvers, summon } from "./solvers.js";

export const NODE_HOST: Host = {
  cores: () => capacity().threads,
  mustStayResponsive: false,
  leaseWorkers: (threads) => ({
    run: (name, input) => solvers(threads).run("solve", { name, input }),
    muster: (helpers) => muster(helpers, (line) => summon(threads, line)),
    release: solvers(threads).hold(SOLVERS_AHEAD),
  }),
  nextTurn: () => setImmediate(),
  loadPsf: async (path) => (await import("../io/psf/load.js")).loadPsf(path),
};

provideAssets(readAssetFile);
