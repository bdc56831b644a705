import { kernels } from "./memory.js";

/** Calls a kernel, passing whatever lies in WASM memory as its offset. */
export function callKernel(name: string, ...values: ({ offset: number } | number | boolean)[]): number {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value === "object") values[i] = value.offset;
  }
  return kernels<Record<string, (...values: unknown[]) => number>>()[name](...values);
}
