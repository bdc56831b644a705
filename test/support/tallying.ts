import { threadId } from "node:worker_threads";
import { RestoreError } from "../../src/checks/errors.js";

/** A crew's job. Each piece's total starts at `given`, and grows by its order times the sum of its window. */
export const TALLYING = {
  name: "tallying",
  start(pieces) {
    const [windows, totals] = [pieces.map(({ read }) => read().window), pieces.map(({ given }) => given)];
    return (orders) =>
      windows.map(({ samples }, i) => {
        if (orders[i] < 0) throw new RestoreError("INVALID_PSF", "no negative orders");
        totals[i] += orders[i] * samples.reduce((sum, value) => sum + value);
        return { total: totals[i], thread: threadId };
      });
  },
};
