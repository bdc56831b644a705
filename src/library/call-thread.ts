// The entry of a thread that does one library call at a time: it decodes, directs the engine, and encodes.
import { once } from "node:events";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import type { Source } from "../compare/source.js";
import type { Host } from "../engine/pipeline/host.js";
import type { Progress } from "../engine/pipeline/options.js";
import { movable } from "../threads/copies.js";
import { muster } from "../threads/crew.js";
import { NODE_HOST } from "../threads/host.js";
import type { Line } from "../threads/line.js";
import { Moved, serve, type Tell } from "../threads/serve.js";
import { estimateSource, restoreSource } from "./restoring.js";
import { encode, save } from "./saving.js";
import type { CompareOptions, EstimateOptions, RestoreOptions } from "./types.js";

/** Progress; or a wish for so many solver threads, with the port on which a task waits for one of them, or a crew's line. */
export type Note = { progress: Progress } | { threads: number; port?: MessagePort; line?: Line };

type Plain<Options> = Omit<Options, "signal" | "onProgress">;

/** The solver's threads belong to the caller's thread, so that all calls share them. */
function borrowingHost(tell: Tell<Note>): Host {
  return {
    ...NODE_HOST,
    leaseWorkers(threads) {
      tell({ threads });
      return {
        async run(name, input) {
          const { port1: here, port2: there } = new MessageChannel();
          here.postMessage({ name, input });
          tell({ threads, port: there }, [there]);
          const [{ output }] = await once(here, "message");
          return output;
        },
        muster: (helpers) => muster(helpers, (line) => tell({ threads, line }, [line.port])),
        release() {},
      };
    },
  };
}

const CALLS = {
  async restore(
    { source, mask, options }: { source: Source; mask?: Source; options: Plain<RestoreOptions> },
    tell: Tell<Note>,
  ) {
    const onProgress = (progress: Progress) => tell({ progress });
    return movable(await restoreSource(source, mask, { ...options, onProgress }, borrowingHost(tell)));
  },

  estimateBlur: async ({ source, options }: { source: Source; options: Plain<EstimateOptions> }) =>
    new Moved(await estimateSource(source, options), []),

  async compare({
    sources: [expected, actual],
    options,
  }: {
    sources: Source[];
    options: Plain<CompareOptions>;
  }) {
    const { compareSources } = await import("../compare/compare.js");
    return new Moved(await compareSources(expected, actual, options), []);
  },

  encode: async (input: Parameters<typeof encode>[0]) => movable(await encode(input)),
  save: async (input: Parameters<typeof save>[0]) => new Moved(await save(input), []),
};

export type Calls = typeof CALLS;

serve(CALLS);
