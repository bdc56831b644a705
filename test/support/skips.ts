import type { Reporter, TestModule, Vitest } from "vitest/node";

/** Names each test that skipped. CI has all that the tests need, so there a skip fails the run. */
export class SkipReporter implements Reporter {
  #vitest: Vitest;

  onInit(vitest: Vitest) {
    this.#vitest = vitest;
  }

  onTestRunEnd(modules: readonly TestModule[]) {
    // A filter skips all the others.
    if (this.#vitest.getGlobalTestNamePattern()) return;
    const skipped = modules.flatMap((module) => [...module.children.allTests("skipped")]);
    for (const test of skipped) {
      const { note } = test.result();
      this.#vitest.logger.warn(
        `Skipped: ${test.module.relativeModuleId} > ${test.fullName}${note ? ` (${note})` : ""}`,
      );
    }
    if (skipped.length === 0 || !process.env.CI) return;
    this.#vitest.logger.error("No test may skip in CI: install what it needs in .ci/run.");
    process.exitCode = 1;
  }
}
