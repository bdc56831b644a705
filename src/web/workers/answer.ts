import { provideAssets } from "../../engine/assets.js";
import { failure, type Order, type Tasks } from "./messages.js";

/** Makes this worker one of a `WorkerPool`. */
export function answerTasks(tasks: Tasks): void {
  self.onmessage = async ({ data: order }: MessageEvent<Order>) => {
    if ("assets" in order) return provideAssets((name) => order.assets[name]);
    try {
      const output = await tasks[order.name](order.input as never);
      postMessage({ output }, { transfer: output instanceof ImageBitmap ? [output] : [] });
    } catch (error) {
      postMessage(failure(error));
    }
  };
}
