import { expect, test } from "vitest";
import { joinedBytes, movable } from "../../src/threads/copies.js";

test("what is moved equals the data, shares what it shared, and leaves the original whole", async () => {
  const whole = Float32Array.of(1, 2, 3, 4);
  const part = whole.subarray(1, 3);
  const data = {
    pages: [{ part }, { part }],
    bytes: Buffer.from("ab"),
    list: [1, 2],
    map: new Map([[1, 2]]),
    no: null,
  };
  const { value, transfer } = await movable(data);
  const moved = structuredClone(value, { transfer });
  expect(moved).toEqual({ ...data, bytes: Uint8Array.of(97, 98) });
  expect(moved.pages[0].part).toBe(moved.pages[1].part);
  expect([moved.pages[0].part.buffer.byteLength, whole.length]).toEqual([8, 4]);
});

test("the event loop has turns during a long copy", async () => {
  const parts = [Buffer.alloc(9 << 20, "abcde"), Buffer.from("f"), Buffer.alloc(5 << 20, "ghi")];
  let hadTurn = false;
  setImmediate(() => {
    hadTurn = true;
  });
  expect(Buffer.concat(parts).equals(await joinedBytes(parts))).toBe(true);
  expect(hadTurn).toBe(true);
});
