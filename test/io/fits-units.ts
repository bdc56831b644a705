// FITS files, built and read from the standard with none of the code under test.

const padded = (bytes, fill) =>
  Buffer.concat([bytes, Buffer.alloc((2880 - (bytes.length % 2880)) % 2880, fill)]);
const WRITERS = {
  8: "setUint8",
  16: "setInt16",
  32: "setInt32",
  64: "setBigInt64",
  "-32": "setFloat32",
  "-64": "setFloat64",
};

/** A unit as the standard lays it out. `more` holds the cards' values as they are written. */
export function unit(bitpix, axes, values, more = {}) {
  const { XTENSION, ...others } = more;
  const fields = {
    ...(XTENSION ? { XTENSION } : { SIMPLE: "T" }),
    BITPIX: bitpix,
    NAXIS: axes.length,
    ...Object.fromEntries(axes.map((length, axis) => [`NAXIS${axis + 1}`, length])),
    ...others,
  };
  const cards = Object.entries(fields).map(
    ([key, value]) => `${key.padEnd(8)}= ${String(value).padStart(20)}`,
  );
  const data = new DataView(new ArrayBuffer((values.length * Math.abs(bitpix)) / 8));
  for (const [at, value] of values.entries())
    data[WRITERS[bitpix]]((at * Math.abs(bitpix)) / 8, bitpix === 64 ? BigInt(value) : value);
  const header = [...cards, "END"].map((card) => card.padEnd(80)).join("");
  return Buffer.concat([padded(Buffer.from(header), " "), padded(Buffer.from(data.buffer), 0)]);
}

export const cardIn = (file, key) =>
  file
    .toString("latin1")
    .match(/.{80}/gs)
    .find((card) => card.startsWith(key.padEnd(8)));
export const valueIn = (file, key) => Number(cardIn(file, key).slice(10, 30));
