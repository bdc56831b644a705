import { psnr } from "../../src/compare/metrics.js";
import type { RawImage } from "../../src/engine/image.js";
import { totalVariationPrior } from "../../src/engine/problem/prior/total-variation.js";
import { classicRoute } from "../../src/engine/routes/classic/classic.js";
import type { Effort } from "../../src/engine/routes/classic/effort.js";
import type { ClassicModel, Framing } from "../../src/engine/routes/picture/recipe.js";
import { mean, table } from "../measure.js";
import { restoreOneTile } from "../one-tile.js";
import { middleOf, shoot } from "../shot.js";
import { BLURS } from "./blurs.js";

/** Small enough to be one tile. */
const SIDE = 384;
const NOISE = 0.01;
/** Enough for f to settle. */
const LONG_RUN = 150;

const NO_START = { rounds: [] };
const PLAIN_PRIOR = { prior: totalVariationPrior };
const windowsOnly = ({ rounds }: Effort): Partial<Effort> => ({
  rounds: rounds.map(({ refinements }) => ({ refinements, denoiser: "windows" })),
});

const VARIANTS: { name: string; change?: (effort: Effort) => Partial<Effort>; iterations?: number }[] = [
  {
    name: `no start, total variation, ${LONG_RUN} iterations`,
    change: () => ({ ...NO_START, ...PLAIN_PRIOR }),
    iterations: LONG_RUN,
  },
  { name: `start, total variation, ${LONG_RUN} iterations`, change: () => PLAIN_PRIOR, iterations: LONG_RUN },
  { name: `start, Wiener prior, ${LONG_RUN} iterations`, iterations: LONG_RUN },
  { name: "start, Wiener prior, 1 iteration", iterations: 1 },
  { name: "start without groups, Wiener prior", change: windowsOnly },
  { name: "start, Wiener prior (the default)" },
];

/** What the start, the solver and the prior each add to the default quality. */
export function measureParts(pictures: RawImage[]): void {
  const printRow = table(`The parts, at noise ${NOISE}: PSNR in dB`, ["", ...BLURS.map(([name]) => name)]);
  const shots = BLURS.map(([, psf]) =>
    pictures.map((sharp) => ({ psf, ...shoot(middleOf(sharp, SIDE), psf, NOISE) })),
  );
  for (const { name, change, iterations } of VARIANTS) {
    const route: Parameters<typeof restoreOneTile>[3] = (observation, tile, recipe, choices) =>
      classicRoute(observation, tile, recipe as ClassicModel & Framing, choices, (effort) => ({
        ...effort,
        ...change?.(effort),
      }));
    const scores = shots.map((ofBlur) =>
      ofBlur.map(({ psf, truth, blurred }) =>
        psnr(truth, restoreOneTile(blurred, { psf }, { iterations }, route)),
      ),
    );
    printRow([name, ...scores.map((ofBlur) => mean(ofBlur).toFixed(2))]);
  }
}
