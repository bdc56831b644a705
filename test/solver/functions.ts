import { uniform } from "../support/planes.js";

/**
 * least + ½ Σ λⱼ (xⱼ − centreⱼ)², with the λⱼ running from 1 down to `flattest` and every third centre negative.
 * Over x ≥ 0 it is least at max(centre, 0), and L = 1.
 */
export function bowl(size, { flattest = 0.01, least = 1 } = {}) {
  const random = uniform(size);
  const curvatures = Array.from({ length: size }, (_, j) => flattest ** (j / (size - 1)));
  const centres = curvatures.map((_, j) => (j % 3 === 0 ? -1 : 1) * (2 + random()));
  const f = (x, gradient = []) =>
    centres.reduce((value, centre, j) => {
      gradient[j] = curvatures[j] * (x[j] - centre);
      return value + (curvatures[j] * (x[j] - centre) ** 2) / 2;
    }, least);
  const minimiser = centres.map((centre) => Math.max(centre, 0));
  return { f, size, minimiser, minimum: f(minimiser) };
}

/** Σ (xⱼ − countⱼ log xⱼ) + 10, which has no value outside the orthant and no Lipschitz constant inside it. */
export function poissonLikelihood(counts) {
  return (x, gradient = []) =>
    counts.reduce((value, count, j) => {
      gradient[j] = 1 - count / x[j];
      return value + x[j] - count * Math.log(x[j]);
    }, 10);
}

export function potential(f, rho, x) {
  return rho * Math.log(f(x)) - x.reduce((sum, value) => sum + Math.log(value), 0);
}
