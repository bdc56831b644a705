import { provideAssets } from "../engine/assets.js";
import { runHere, type TaskInput, type TaskName } from "../engine/pipeline/tasks.js";
import { readAssetFile } from "./assets.js";
import { discard } from "./discard.js";

provideAssets(readAssetFile);

export default async function work({
  name,
  input,
}: {
  name: TaskName;
  input: TaskInput<TaskName>;
}): Promise<unknown> {
  const output = await runHere(name, input);
  discard(input, output);
  return output;
}
