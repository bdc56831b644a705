import { createHash } from "node:crypto";

/** Keeps paths short enough for Windows. */
const MAX_SLUG_LENGTH = 60;

/**
 * A snapshot's file name, without its extension. Stored snapshots are found by it, so it must never change.
 * The hash tells apart the tests whose names read the same once they are made safe for every file system.
 */
export function snapshotName(testName: string, number: number): string {
  const slug = testName
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[^a-z0-9]+/g, "-")
    .slice(0, MAX_SLUG_LENGTH)
    .replace(/^-|-$/g, "");
  const hash = createHash("sha256").update(testName).digest("hex").slice(0, 6);
  return [slug, hash, number].filter(Boolean).join("-");
}

/** Numbers the snapshots of one test file as vitest does: from 1 for each test name. */
export class SnapshotNumbers {
  readonly #callsByName = new Map<string, Map<string, number>>();

  /** Tests may share a name, so the number of a test's `call` counts those of its namesakes before it. */
  numberOf(testName: string, testId: string, call: number): number {
    const calls = this.#callsByName.get(testName) ?? new Map<string, number>();
    this.#callsByName.set(testName, calls);
    const key = `${testId} ${call}`;
    const number = calls.get(key) ?? calls.size + 1;
    calls.set(key, number);
    return number;
  }
}

/**
 * Counts the calls of one attempt at a test. If the test goes on after one has failed, it is polling: what follows
 * repeats that call until it passes. With a number of its own, each repeat would be written as a new snapshot.
 */
export class Calls {
  #count = 0;
  #failures = 0;
  #repeated: number | undefined;

  /**
   * The number is taken before anything is awaited, so that the order of the calls decides.
   * A soft assertion is not `repeatable`: its test goes on to the next.
   */
  async next(
    repeatable: boolean,
    passes: (call: number, isRepeat: boolean) => Promise<boolean>,
  ): Promise<void> {
    const [failuresBefore, repeated] = [this.#failures, this.#repeated];
    const call = repeated ?? ++this.#count;
    let passed = false;
    try {
      passed = await passes(call, repeated !== undefined);
    } finally {
      if (!passed && repeatable) {
        this.#failures++;
        this.#repeated ??= call;
      } else if (this.#failures === failuresBefore) this.#repeated = undefined;
    }
  }
}
