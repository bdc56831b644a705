import { expect, it } from "vitest";
import {
  kernels,
  lastingPlane,
  Plane,
  releaseMemory,
  rowOf,
  scoped,
} from "../../../src/engine/wasm/memory.js";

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

it("refuses a plane, or a view of one, whose scope has ended", () =>
  scoped(() => {
    const outer = new Plane(8, 2);
    const [inner, ofInner, ofOuter] = scoped(() => {
      const plane = new Plane(8, 2);
      return [plane, plane.part(1, 1), outer.part(1, 1)];
    });
    expect(() => inner.samples).toThrow("after its scope");
    expect(() => ofInner.offset).toThrow("after its scope");
    expect(ofOuter.samples).toHaveLength(8);
  }));

it("keeps a lasting plane while other scopes come and go", () => {
  const key = {};
  scoped(() => lastingPlane(key, () => rowOf([1, 2, 3])));
  scoped(() => new Plane(4000).samples.fill(9));
  expect([...scoped(() => lastingPlane(key, () => rowOf([0]))).samples]).toEqual([1, 2, 3]);
});
