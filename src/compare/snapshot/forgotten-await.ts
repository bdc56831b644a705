/**
 * Makes an assertion that nobody awaits fail its own test, which would otherwise end first, and pass.
 * vitest makes the assertion by calling `then` on a matcher's verdict, and hands the test what that returns.
 */
export function awaitedAtTheLatest<Verdict>(
  verdict: Promise<Verdict>,
  onTestFinished: (hook: () => Promise<void>) => void,
): Promise<Verdict> {
  const then = (assert: (verdict: Verdict) => void) => {
    const assertion = Watched.resolve(verdict.then(assert)) as Watched<void>;
    const failure = assertion.then(undefined, (error) => ({ error }));
    assertion.isAwaited = false;
    try {
      onTestFinished(async () => {
        const failed = await failure;
        if (failed && !assertion.isAwaited) throw failed.error;
      });
    } catch {
      // The call stands in such a hook itself, where vitest takes no more of them. An unawaited failure still fails the run.
      return assertion.then();
    }
    return assertion;
  };
  return { then } as unknown as Promise<Verdict>;
}

/** `await` calls the `then` of a subclass, though not that of a plain promise. */
class Watched<Value> extends Promise<Value> {
  isAwaited = false;

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<A = Value, B = never>(
    onFulfilled?: ((value: Value) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isAwaited = true;
    return super.then(onFulfilled, onRejected);
  }
}
