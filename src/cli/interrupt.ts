const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Turns the first Ctrl-C or SIGTERM into an abort, so that files being written are finished. A second one kills. */
export class Interrupt {
  readonly #controller = new AbortController();
  readonly signal = this.#controller.signal;
  #received: NodeJS.Signals | undefined;
  #listening = false;

  /** Until this is called a signal kills at once, even while the main thread is deep in a solve. */
  listen(): void {
    if (this.#listening) return;
    this.#listening = true;
    for (const name of SIGNALS) process.on(name, this.#onSignal);
  }

  /** If a signal came, dies of it once the output is out: that is how a shell's loop learns to stop. */
  async finish(): Promise<void> {
    this.#stopListening();
    if (!this.#received) return;
    for (const stream of [process.stdout, process.stderr]) {
      if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
    }
    process.kill(process.pid, this.#received);
  }

  readonly #onSignal = (name: NodeJS.Signals): void => {
    this.#received = name;
    this.#stopListening();
    this.#controller.abort();
  };

  #stopListening(): void {
    for (const name of SIGNALS) process.off(name, this.#onSignal);
  }
}
