import { restore } from "potential-restore";
import "potential-restore/vitest";
import { expect, test } from "vitest";

test("the matcher works, and has types", { timeout: 120_000 }, async () => {
  const result = await restore("blurred.png");
  await expect(result).toMatchImageSnapshot({ name: "restored", maxDiff: "0.1%" });
  await expect(Promise.resolve("library.png")).resolves.toMatchImageSnapshot({ name: "restored" });
  // @ts-expect-error: the types refuse what the matcher refuses.
  await expect(expect(result).toMatchImageSnapshot({ maxDiff: "many" })).rejects.toThrow("maxDiff");
});
