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

/** Numbers the snapshots of one test file as vitest does: from 1 for each test name, and afresh on a retry. */
export class SnapshotNumbers {
  private readonly callsInAttempt = new Map<string, number>();
  private readonly callsByName = new Map<string, string[]>();

  next(testName: string, testId: string, attempt: string): number {
    const attemptKey = `${testId} ${attempt}`;
    const callNumber = (this.callsInAttempt.get(attemptKey) ?? 0) + 1;
    this.callsInAttempt.set(attemptKey, callNumber);
    const call = `${testId} ${callNumber}`;
    const calls = this.callsByName.get(testName) ?? [];
    this.callsByName.set(testName, calls);
    return calls.indexOf(call) + 1 || calls.push(call);
  }
}
