import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";

/** The licences of the packages that `inputs` come from, and of the codecs inside those. */
export function licencesOf(inputs: string[]): string {
  const packages = new Set(
    inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const sections = [...packages].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const texts = readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((path) => /^licen[cs]e/i.test(basename(path)))
      .map((path) => readFileSync(`${folder}/${path}`, "utf8"));
    return [`${name} ${version}: ${license}`, ...texts].join("\n\n");
  });
  return [readFileSync("LICENSE", "utf8"), ...sections].join(`\n\n${"-".repeat(80)}\n\n`);
}
