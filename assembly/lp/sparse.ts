// A matrix is a stream of slices, each of four rows that are padded to one length, so that four sums run
// side by side and a short row costs no branch of its own. src/lp/sliced-matrix.ts writes the stream:
//   head:   4 × u32 byte offsets into the output, u32 length, 12 bytes unused
//   entry:  4 × u32 byte offsets into the input, 4 × f64 values          (length times)
const HEAD_BYTES: usize = 32;
const ENTRY_BYTES: usize = 48;

function gatherPair(input: usize, offsets: usize): v128 {
  const low = v128.load64_zero(input + load<u32>(offsets));
  return v128.load64_lane(input + load<u32>(offsets, 4), low, 1);
}

function scatterPair(output: usize, offsets: usize, pair: v128): void {
  v128.store64_lane(output + load<u32>(offsets), pair, 0);
  v128.store64_lane(output + load<u32>(offsets, 4), pair, 1);
}

/** The mask is applied to the bits of every matrix value. */
function multiplyMasked(slices: usize, end: usize, input: usize, output: usize, mask: v128): void {
  let at = slices;
  while (at < end) {
    const head = at;
    at += HEAD_BYTES;
    const sliceEnd = at + <usize>load<u32>(head, 16) * ENTRY_BYTES;
    let first = f64x2.splat(0);
    let second = f64x2.splat(0);
    for (; at < sliceEnd; at += ENTRY_BYTES) {
      first = f64x2.add(first, f64x2.mul(v128.and(v128.load(at, 16), mask), gatherPair(input, at)));
      second = f64x2.add(second, f64x2.mul(v128.and(v128.load(at, 32), mask), gatherPair(input, at + 8)));
    }
    scatterPair(output, head, first);
    scatterPair(output, head + 8, second);
  }
}

/** output = A · input */
export function multiply(slices: usize, end: usize, input: usize, output: usize): void {
  multiplyMasked(slices, end, input, output, i64x2.splat(-1));
}

/** output = |A| · input */
export function multiplyMagnitudes(slices: usize, end: usize, input: usize, output: usize): void {
  multiplyMasked(slices, end, input, output, i64x2.splat(i64.MAX_VALUE));
}
