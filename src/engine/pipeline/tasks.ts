import { solveTile } from "../routes/solve-tile.js";
import { prepare } from "./prepare.js";

export type { Preparation } from "./request.js";

/** The work that can be done on any thread. Arguments and results are plain data. */
export const TASKS = { prepare, solveTile };

export type TaskName = keyof typeof TASKS;
export type TaskInput<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

export async function runHere<Name extends TaskName>(
  name: Name,
  input: TaskInput<Name>,
): Promise<TaskOutput<Name>> {
  return (TASKS[name] as (input: TaskInput<Name>) => TaskOutput<Name> | Promise<TaskOutput<Name>>)(input);
}
