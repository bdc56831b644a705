import { RestoreError } from "../errors.js";

/** Throws unless `holds`. `wanted` completes "NAME must be …". */
export function requireOption(holds: boolean, name: string, wanted: string, value: unknown): void {
  if (holds) return;
  const shown = typeof value === "string" ? JSON.stringify(value) : String(value);
  throw new RestoreError("INVALID_OPTION", `${name} must be ${wanted}, but is ${shown}`);
}

export function requirePositive(name: string, value: number): void {
  requireOption(Number.isFinite(value) && value > 0, name, "a positive number", value);
}

export function requireTolerance(tolerance: number): void {
  const holds = Number.isFinite(tolerance) && tolerance > 0 && tolerance < 1;
  requireOption(holds, "tolerance", "between 0 and 1", tolerance);
}

export function requireIterationLimit(limit: number): void {
  const holds = (Number.isInteger(limit) || limit === Infinity) && limit > 0;
  requireOption(holds, "maxIterations", "a positive whole number", limit);
}
