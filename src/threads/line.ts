import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { RestoreError } from "../checks/errors.js";

/** One end of a channel between two threads that wait for each other without returning to their event loops. */
export interface Line {
  port: MessagePort;
  /** Shared. It counts the messages, both ways. */
  bell: Int32Array;
}

export function openLine(): [Line, Line] {
  const [{ port1, port2 }, bell] = [new MessageChannel(), new Int32Array(new SharedArrayBuffer(4))];
  return [
    { port: port1, bell },
    { port: port2, bell },
  ];
}

export function send({ port, bell }: Line, message: unknown): void {
  port.postMessage(message);
  Atomics.add(bell, 0, 1);
  Atomics.notify(bell, 0);
}

/**
 * Blocks this thread. One that has died says nothing of it, so that shows only after so many `seconds`. They are counted one by one,
 * so that a process that was suspended loses only one.
 */
export function receive<Message>({ port, bell }: Line, seconds = Infinity): Message {
  for (let waited = 0; waited < seconds; ) {
    const [rung, received] = [Atomics.load(bell, 0), receiveMessageOnPort(port)];
    if (received) return received.message;
    if (Atomics.wait(bell, 0, rung, 1000) === "timed-out") waited++;
  }
  throw new RestoreError("WORKER_FAILED", "a worker thread failed: it did not answer");
}
