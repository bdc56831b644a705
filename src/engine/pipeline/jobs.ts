import type { Job, Planes } from "../crew.js";
import { APPRAISING } from "../estimate/appraise.js";
import { SCOUTING } from "../estimate/scouting.js";
import { POLISHING } from "../estimate/search/polish.js";
import { FOLLOWING } from "../estimate/search/roll.js";
import { TRYING } from "../routes/picture/trial.js";

/** All that a crew's helpers may be asked to do. */
export const JOBS: Job<Planes, unknown, never, unknown>[] = [
  SCOUTING,
  APPRAISING,
  POLISHING,
  FOLLOWING,
  TRYING,
];
