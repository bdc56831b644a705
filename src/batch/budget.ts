export interface Budget<Item> {
  maxCount: number;
  /** An item that costs more than this runs alone. */
  maxCost: number;
  costOf: (item: Item) => Promise<number>;
  /** Once it is true, no further item is started. */
  shouldStop: () => boolean;
}

/** Starts the items in order, as many at a time as the budget allows, and waits for all that it started. */
export async function runWithinBudget<Item>(
  items: Iterable<Item>,
  { maxCount, maxCost, costOf, shouldStop }: Budget<Item>,
  run: (item: Item) => Promise<void>,
): Promise<void> {
  const running = new Set<Promise<void>>();
  const errors: unknown[] = [];
  let spent = 0;
  let wake = () => {};
  for (const item of items) {
    const cost = await costOf(item);
    while (running.size >= maxCount || (running.size > 0 && spent + cost > maxCost)) {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
    if (errors.length > 0 || shouldStop()) break;
    spent += cost;
    const task: Promise<void> = run(item)
      .catch((error) => void errors.push(error))
      .then(() => {
        spent -= cost;
        running.delete(task);
        wake();
      });
    running.add(task);
  }
  await Promise.all(running);
  if (errors.length > 0) throw errors[0];
}
