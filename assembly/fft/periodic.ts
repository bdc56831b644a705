// Periodic planes, and their spectra, that are put together from parts.

function addRun(from: i32, to: i32, bytes: i32): void {
  let at = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(to + at, f32x4.add(v128.load(to + at), v128.load(from + at)));
  for (; at < bytes; at += 4) store<f32>(to + at, load<f32>(to + at) + load<f32>(from + at));
}

/** Adds a block of `columns` by `rows` from one periodic plane to another. No corner's place is negative. */
export function addWrapped(
  from: i32,
  fromWidth: i32,
  fromHeight: i32,
  fromLeft: i32,
  fromTop: i32,
  to: i32,
  width: i32,
  height: i32,
  left: i32,
  top: i32,
  columns: i32,
  rows: i32,
): void {
  for (let y = 0; y < rows; y++) {
    const source = from + 4 * fromWidth * ((fromTop + y) % fromHeight);
    const target = to + 4 * width * ((top + y) % height);
    for (let done = 0, u = fromLeft, x = left; done < columns; ) {
      const run = min(columns - done, min(fromWidth - u, width - x));
      inline.always(addRun(source + 4 * u, target + 4 * x, 4 * run));
      done += run;
      u = u + run < fromWidth ? u + run : 0;
      x = x + run < width ? x + run : 0;
    }
  }
}

/** Each frequency's value is the product of its column's and its row's. Each line holds its real parts, then its imaginary ones. */
export function separableSpectrum(across: i32, width: i32, down: i32, rows: i32, spectrum: i32): void {
  for (let row = down; row < down + 4 * rows; row += 16) {
    const real = v128.load(row);
    const imaginary = v128.load(row + 4 * rows);
    for (let column = across; column < across + 4 * width; column += 4, spectrum += 32) {
      const cos = v128.load32_splat(column);
      const sin = v128.load32_splat(column + 4 * width);
      v128.store(spectrum, f32x4.sub(f32x4.mul(cos, real), f32x4.mul(sin, imaginary)));
      v128.store(spectrum, f32x4.add(f32x4.mul(sin, real), f32x4.mul(cos, imaginary)), 16);
    }
  }
}
