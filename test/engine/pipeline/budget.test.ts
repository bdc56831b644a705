import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { runWithinBudget } from "../../../src/engine/pipeline/budget.js";

const budget = { maxCount: 3, maxCost: 10, costOf: async (cost) => cost, shouldStop: () => false };

/** Runs items that are their own costs, and notes what was running as each began. */
async function snapshots(costs) {
  const running = [];
  const seen = [];
  await runWithinBudget(costs, budget, async (cost) => {
    running.push(cost);
    seen.push([...running]);
    for (let turn = 0; turn <= cost % 4; turn++) await nextTurn();
    running.splice(running.indexOf(cost), 1);
  });
  expect(running).toEqual([]);
  return seen;
}

test("every item runs once, in order, within the budget or alone", async () => {
  const property = fc.asyncProperty(fc.array(fc.nat(14)), async (costs) => {
    const seen = await snapshots(costs);
    expect(seen.map((running) => running.at(-1))).toEqual(costs);
    for (const running of seen.filter(({ length }) => length > 1)) {
      expect(running.length).toBeLessThanOrEqual(3);
      expect(running.reduce((a, b) => a + b)).toBeLessThanOrEqual(10);
    }
  });
  await fc.assert(property, { seed: 1 });
});

test("the budget is used to the full", async () => {
  expect((await snapshots([4, 4, 2])).at(-1)).toEqual([4, 4, 2]);
});

test("an error stops new items, and is thrown once the running ones end", async () => {
  const ended = [];
  const run = runWithinBudget([5, 4, 9], budget, async (cost) => {
    await nextTurn();
    if (cost === 5) throw new Error("five");
    await nextTurn();
    ended.push(cost);
  });
  await expect(run).rejects.toThrow("five");
  expect(ended).toEqual([4]);
});
