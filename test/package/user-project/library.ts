import { estimateBlur, RestoreError, type RestoreResult, restore } from "potential-restore";

function check(holds: boolean, claim: string): void {
  if (!holds) throw new Error(`not true of the installed package: ${claim}`);
}

// Two at once go to worker threads, so this also shows that the workers find their files.
const [result]: RestoreResult[] = await Promise.all([1, 2].map(() => restore("blurred.png", { threads: 2 })));
check(result.status === "restored", "the sample is restored");
await result.toFile("library.png");

const { blur } = await estimateBlur("blurred.png");
check(blur?.description === result.blur?.description, "estimateBlur agrees with restore");

// @ts-expect-error: the types refuse what the library refuses.
const refusal = await restore("blurred.png", { quality: "superb" }).catch((error) => error);
check(refusal instanceof RestoreError && refusal.code === "INVALID_OPTION", "errors are typed");
