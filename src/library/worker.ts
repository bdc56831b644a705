import { provideAssets } from "../engine/assets.js";
import { runHere, type TaskInput, type TaskName } from "../engine/pipeline/tasks.js";
import { readAssetFile } from "./assets.js";

provideAssets(readAssetFile);

export default function work({
  name,
  input,
}: {
  name: TaskName;
  input: TaskInput<TaskName>;
}): Promise<unknown> {
  return runHere(name, input);
}
