import "potential-restore/vitest";
import { describe, expect, test } from "vitest";

// A user's tests. The pictures do not come from the restorer, so their snapshots hold in every version.

const ramp = (Type, channels, step) => ({
  data: Type.from({ length: 12 * channels }, (_, at) => at * step),
  width: 4,
  height: 3,
  channels,
});

describe("Pictures à la carte", () => {
  test("of each depth", async () => {
    await expect(ramp(Uint8Array, 4, 5)).toMatchImageSnapshot();
    await expect(ramp(Uint16Array, 1, 5000)).toMatchImageSnapshot();
    await expect(ramp(Float32Array, 3, -0.37)).toMatchImageSnapshot();
  });

  test("of several pages, by name", async () => {
    const pages = [1, 2].map((step) => ({ image: ramp(Uint16Array, 3, 700 * step) }));
    await expect({ pages }).toMatchImageSnapshot({ name: "stack", threshold: 0, maxDiff: "0%", minPsnr: 90 });
  });
});
