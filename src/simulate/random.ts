/** Uniform numbers in [0, 1) from a counter passed through MurmurHash3's finaliser: the same on every machine. */
export function seededUniform(seed: number): () => number {
  let counter = scramble(scramble(seed >>> 0) + Math.floor(seed / 2 ** 32));
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    return scramble(counter) / 2 ** 32;
  };
}

/** Standard normal numbers, by Marsaglia's polar method. */
export function seededNormal(seed: number): () => number {
  const uniform = seededUniform(seed);
  let spare = 0;
  let hasSpare = false;
  return () => {
    hasSpare = !hasSpare;
    if (!hasSpare) return spare;
    for (;;) {
      const u = 2 * uniform() - 1;
      const v = 2 * uniform() - 1;
      const squared = u * u + v * v;
      if (squared >= 1 || squared === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(squared)) / squared);
      spare = v * scale;
      return u * scale;
    }
  };
}

function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
