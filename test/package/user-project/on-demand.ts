import { restore } from "potential-restore";

for (const input of ["card/a.dng", "card/b.pdf"]) {
  const result = await restore(input, { psf: "gaussian:1.5", quality: "fast" });
  if (result.status !== "restored" || (await result.toBuffer()).length === 0)
    throw new Error(`the installed library does not restore ${input}`);
}
