import { kernels } from "./memory.js";

/** Calls a kernel, passing whatever lies in WASM memory as its offset. */
export function callKernel<Name extends string>(
  name: Name,
  ...values: ({ offset: number } | number)[]
): number {
  const kernel = kernels<Record<string, (...values: number[]) => number>>()[name];
  return kernel(...values.map((value) => (typeof value === "number" ? value : value.offset)));
}
