import { expect, it } from "vitest";
import { discard } from "../../src/threads/discard.js";

it("frees a job's arrays, however deep, but for those that the result shares", () => {
  const [dead, shared] = [new Uint8Array(8), new Float64Array(4)];
  const common = new Uint8Array(new SharedArrayBuffer(2));
  discard(
    { list: [{ dead, again: dead.subarray(2) }, null, "text"], shared, common },
    { part: shared.subarray(1) },
  );
  expect([dead.length, shared.length, common.length]).toEqual([0, 4, 2]);
});
