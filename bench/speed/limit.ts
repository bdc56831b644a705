import asc from "assemblyscript/asc";

const SUMS = [0, 1, 2, 3, 4, 5, 6, 7];
const TURNS = 20_000_000;
/** A dot product of two vectors of 16-bit integers does this many multiply-adds. */
const LANES = 8;

/** The networks' inner loop with its weights in registers. Each pair of factors is used once, so no product can be left out. */
const BARE_LOOP = `export function run(turns: i32): i32 {
  ${SUMS.map((i) => `let s${i} = i32x4.splat(0);`).join(" ")}
  ${[0, 1, 2, 3].map((i) => `const w${i} = v128.load(${16 * i});`).join(" ")}
  for (let turn = 0; turn < turns; turn++) {
    const x0 = v128.load32_splat(turn & 252);
    const x1 = v128.load32_splat(turn & 252, 256);
    ${SUMS.map((i) => `s${i} = i32x4.add(s${i}, i32x4.dot_i16x8_s(x${i & 1}, w${i >> 1}));`).join(" ")}
  }
  return ${SUMS.map((i) => `i32x4.extract_lane(s${i}, 0)`).join(" + ")};
}`;

/** Work that is nothing but so many multiply-adds in WASM. */
export async function bareProducts(): Promise<{ run: () => void; count: number }> {
  const { binary, error } = await asc.compileString(BARE_LOOP, {
    enable: ["simd"],
    optimizeLevel: 3,
    initialMemory: 1,
  });
  if (!binary) throw error;
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(binary)));
  return { run: () => (exports.run as (turns: number) => number)(TURNS), count: TURNS * SUMS.length * LANES };
}
