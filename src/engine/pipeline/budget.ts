interface Waiter {
  cost: number;
  admit: () => void;
}

/** Admits work first come, first served, up to a count and a total cost. What costs more than all of it runs alone. */
export class Gate {
  readonly #maxCount: number;
  readonly #maxCost: number;
  readonly #waiting: Waiter[] = [];
  #count = 0;
  #cost = 0;

  constructor(maxCount: number, maxCost: number) {
    this.#maxCount = maxCount;
    this.#maxCost = maxCost;
  }

  /** Resolves, once there is room, to the function that gives the room back. */
  async enter(cost: number): Promise<() => void> {
    await new Promise<void>((admit) => {
      this.#waiting.push({ cost, admit });
      this.#admitWaiting();
    });
    return () => {
      this.#count--;
      this.#cost -= cost;
      this.#admitWaiting();
    };
  }

  #admitWaiting(): void {
    while (this.#waiting.length > 0 && this.#count < this.#maxCount) {
      const { cost, admit } = this.#waiting[0];
      if (this.#count > 0 && this.#cost + cost > this.#maxCost) return;
      this.#waiting.shift();
      this.#count++;
      this.#cost += cost;
      admit();
    }
  }
}

export interface Budget<Item> {
  maxCount: number;
  maxCost?: number;
  costOf?: (item: Item) => Promise<number>;
  /** Once it is true, no further item is started. */
  shouldStop?: () => boolean;
}

/** Starts the items in order, as many at a time as the budget allows, and waits for all that it started. */
export async function runWithinBudget<Item>(
  items: Iterable<Item>,
  { maxCount, maxCost = Infinity, costOf, shouldStop }: Budget<Item>,
  run: (item: Item) => Promise<void>,
): Promise<void> {
  const gate = new Gate(maxCount, maxCost);
  const running = new Set<Promise<void>>();
  const errors: unknown[] = [];
  for (const item of items) {
    const leave = await gate.enter(costOf ? await costOf(item) : 0);
    if (errors.length > 0 || shouldStop?.()) break;
    const task: Promise<void> = run(item)
      .catch((error) => void errors.push(error))
      .then(() => {
        running.delete(task);
        leave();
      });
    running.add(task);
  }
  await Promise.all(running);
  if (errors.length > 0) throw errors[0];
}
