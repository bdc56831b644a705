import { setMaxListeners } from "node:events";

const relays = new WeakMap<AbortSignal, AbortSignal>();

/** Many tasks listen to one call's signal, and past ten Node would print a warning. */
function quietController(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return controller;
}

/** Follows the caller's signal with one listener, however many calls share it. */
function relayOf(signal: AbortSignal): AbortSignal {
  const known = relays.get(signal);
  if (known) return known;
  const relay = quietController();
  signal.addEventListener("abort", () => relay.abort(signal.reason), { once: true });
  relays.set(signal, relay.signal);
  return relay.signal;
}

/**
 * Rejects at once when `signal` or `stop` is aborted, whatever `work` is waiting for. However it ends, `stop` is then
 * aborted, which ends whatever the work has left running.
 */
export async function abortable<Result>(
  signal: AbortSignal | undefined,
  work: (stop: AbortController) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const stop = quietController();
  const relay = signal && relayOf(signal);
  const abort = () => stop.abort(signal?.reason);
  relay?.addEventListener("abort", abort);
  try {
    return await new Promise((resolve, reject) => {
      stop.signal.addEventListener("abort", () => reject(stop.signal.reason));
      work(stop).then(resolve, reject);
    });
  } finally {
    relay?.removeEventListener("abort", abort);
    stop.abort();
  }
}
