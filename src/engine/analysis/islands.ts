/** The groups of values above 0 that touch, corners included, as indexes into rows of `width`. */
export function islandsOf(values: ArrayLike<number>, width: number): number[][] {
  const seen = new Uint8Array(values.length);
  const islands: number[][] = [];
  for (let first = 0; first < values.length; first++) {
    if (seen[first] || !(values[first] > 0)) continue;
    seen[first] = 1;
    const island = [first];
    for (const at of island) {
      for (let step = 0; step < 9; step++) {
        const x = (at % width) + (step % 3) - 1;
        const next = (Math.floor(at / width) + Math.floor(step / 3) - 1) * width + x;
        if (x < 0 || x >= width || seen[next] || !(values[next] > 0)) continue;
        seen[next] = 1;
        island.push(next);
      }
    }
    islands.push(island);
  }
  return islands;
}
