import { createRequire } from "node:module";
import type { Progress } from "../engine/pipeline/options.js";
import { duration } from "./messages.js";
import { keepStatusLine } from "./terminal.js";

const { SingleBar }: typeof import("cli-progress") = createRequire(import.meta.url)("cli-progress");

const STAGES: Record<Progress["stage"], string> = { estimate: "finding the blur", solve: "restoring" };

const BAR_WIDTH = 24;
/** Before this share is done, start-up outweighs the work and the time left would be a wild guess. */
const TIME_LEFT_FROM_FRACTION = 0.02;
/** A long run does not wait for that share. */
const TIME_LEFT_FROM_SECONDS = 15;

export interface ProgressBar {
  update: (progress: Progress) => void;
  stop: () => void;
}

/** Shows a bar on the terminal's last line. `label` is asked for at each redraw; where it is empty, the stage stands. */
export function startProgressBar(label: () => string): ProgressBar {
  let stage = "reading";
  const started = performance.now();
  const bar = new SingleBar({
    stream: process.stderr,
    clearOnComplete: true,
    forceRedraw: true,
    // Cuts long lines instead of switching the terminal's wrapping off, which a kill would leave off.
    linewrap: true,
    format: (_, { progress }) => {
      const filled = Math.round(progress * BAR_WIDTH);
      const seconds = (performance.now() - started) / 1000;
      const canTell =
        progress > TIME_LEFT_FROM_FRACTION || (progress > 0 && seconds > TIME_LEFT_FROM_SECONDS);
      const parts = [
        "█".repeat(filled) + "░".repeat(BAR_WIDTH - filled),
        `${Math.floor(progress * 100)}%`,
        label() || stage,
        canTell && `${duration((seconds * (1 - progress)) / progress)} left`,
      ];
      return parts.filter(Boolean).join("  ");
    },
  });
  let done = 0;
  // Stopping returns the cursor to where the bar started, so the bar starts anew after each printed line.
  keepStatusLine({ hide: () => bar.stop(), show: () => bar.start(1, done) });
  return {
    update: (progress) => {
      const isBusy = progress.stage === "estimate" || stage !== STAGES[progress.stage];
      stage = STAGES[progress.stage];
      done = progress.fraction;
      bar.update(done);
      // The stage may keep this thread from its timers.
      if (isBusy && !label()) bar.render();
    },
    stop: () => keepStatusLine(undefined),
  };
}
