import { type MessagePort, parentPort, type Transferable } from "node:worker_threads";
import { failureOf, type Order, type Reply } from "./messages.js";

/** Sends a note to the task's `onNote`. */
export type Tell<Note = unknown> = (note: Note, transfer?: Transferable[]) => void;

/** An output whose buffers are handed over, and not copied. */
export class Moved<Value> {
  constructor(
    readonly value: Value,
    readonly transfer: Transferable[],
  ) {}
}

/** Makes this thread answer a ThreadPool's tasks, each with the handler of its name. */
export function serve(handlers: Record<string, (input: never, tell: Tell) => unknown>): void {
  const port = parentPort as MessagePort;
  const send = (reply: Reply, transfer?: Transferable[]) => port.postMessage(reply, transfer);
  port.on("message", async ({ id, name, input }: Order) => {
    try {
      const output = await handlers[name](input as never, (note, transfer) => send({ id, note }, transfer));
      if (output instanceof Moved) send({ id, output: output.value }, output.transfer);
      else send({ id, output });
    } catch (error) {
      send({ id, failure: failureOf(error) });
    }
  });
}
