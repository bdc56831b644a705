import { expect, it } from "vitest";
import { kernels, Plane, releaseMemory, scoped } from "../../../src/engine/wasm/memory.js";

it("gives its memory back, unless a plane still lives there", () => {
  const large = scoped(() => {
    const plane = new Plane(4000, 4000);
    plane.samples[7] = 3;
    releaseMemory();
    return kernels().memory.buffer.byteLength;
  });
  expect(large).toBeGreaterThan(64e6);
  releaseMemory();
  expect(kernels().memory.buffer.byteLength).toBeLessThan(16e6);
  expect(new Plane(8).samples[7]).toBe(0);
});
