import { expect, test, vi } from "vitest";
import { restore } from "../../src/index.js";

vi.mock("../../src/io/sharp.js", () => ({
  loadSharp() {
    throw new Error('Could not load the "sharp" module');
  },
}));

test("where sharp does not load, as in a bundle of webpack's, the error has a code and says what to do", async () => {
  await expect(restore("a.png")).rejects.toMatchObject({
    code: "WORKER_FAILED",
    message: expect.stringMatching(/cannot load sharp.* mark it as external$/),
    cause: { message: expect.stringContaining("Could not load") },
  });
});
