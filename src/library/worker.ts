import { runHere, type TaskInput, type TaskName } from "../engine/pipeline/tasks.js";

export default function work({
  name,
  input,
}: {
  name: TaskName;
  input: TaskInput<TaskName>;
}): Promise<unknown> {
  return runHere(name, input);
}
