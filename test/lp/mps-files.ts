// Random programs, and the many ways to write each as MPS.
import fc from "fast-check";

const OBJECTIVE = "obj";
/** Quarters, so that a range's width is exact. */
const number = fc.integer({ min: -4000, max: 4000 }).map((quarters) => quarters / 4);
const sparseNumber = fc.oneof(fc.constant(0), number);
const finiteInterval = fc.oneof(
  fc.tuple(number, number).map((ends) => ends.sort((a, b) => a - b)),
  sparseNumber.map((side) => [side, side]),
);
const rowInterval = fc.oneof(
  finiteInterval,
  sparseNumber.map((side) => [side, Infinity]),
  sparseNumber.map((side) => [-Infinity, side]),
);
const columnInterval = fc.oneof(rowInterval, fc.constant([-Infinity, Infinity]));

// Names may look like numbers, and in a fixed file hold a space.
const fixedName = fc.stringMatching(/^[A-C1-3]( ?[A-C1-3.]{1,6})?$/);
const freeName = fc.stringMatching(/^[A-C1-3][\w.[\]-]{0,15}$/);

const styles = fc.record({
  fixed: fc.boolean(),
  separator: fc.constantFrom(" ", "\t", "    "),
  newline: fc.constantFrom("\n", "\r\n", "\r"),
  between: fc.constantFrom([], [""], ["* a comment"]),
  pairsPerLine: fc.constantFrom(1, 2),
  setName: fc.constantFrom("SET", ""),
  rangeType: fc.constantFrom("L", "G", "E"),
  exponents: fc.boolean(),
});

export const files = fc
  .tuple(styles, fc.integer({ min: 1, max: 5 }), fc.nat(5))
  .chain(([style, columns, rows]) => {
    const list = (element, length) => fc.array(element, { minLength: length, maxLength: length });
    const name = style.fixed ? fixedName : freeName;
    const names = (length) => fc.uniqueArray(name, { minLength: length, maxLength: length });
    const row = fc.tuple(rowInterval, list(sparseNumber, columns));
    const model = fc.record({
      name,
      sense: fc.constantFrom("minimize", "maximize"),
      costs: list(sparseNumber, columns),
      constant: sparseNumber,
      rows: list(
        row.map(([[lower, upper], coefficients]) => [lower, coefficients, upper]),
        rows,
      ),
      bounds: list(columnInterval, columns),
      rowNames: names(rows),
      columnNames: names(columns),
    });
    return fc.record({ style: fc.constant(style), model });
  });

export function writeMps({ name, sense, costs, constant, rows, bounds, rowNames, columnNames }, style) {
  const card = (...fields) => writeCard(fields, style);
  const pairCards = (owner, pairs) =>
    Array.from({ length: Math.ceil(pairs.length / style.pairsPerLine) }, (_, k) =>
      card("", owner, ...pairs.slice(k * style.pairsPerLine, (k + 1) * style.pairsPerLine).flat()),
    );
  const nonzero = (values) =>
    values.map((value, i) => [rowNames[i], value]).filter(([, value]) => value !== 0);
  const spelt = rows.map(([lower, , upper]) => spellRow(lower, upper, style.rangeType));
  return [
    `NAME          ${name}`,
    ...(sense === "maximize" ? ["OBJSENSE", "    MAX"] : []),
    "ROWS",
    ...spelt.map(({ type }, i) => card(type, rowNames[i])),
    card("N", OBJECTIVE),
    "COLUMNS",
    ...columnNames.flatMap((column, j) =>
      pairCards(column, [[OBJECTIVE, costs[j]], ...nonzero(rows.map(([, coefficients]) => coefficients[j]))]),
    ),
    "RHS",
    ...pairCards(style.setName, [...nonzero(spelt.map(({ side }) => side)), [OBJECTIVE, -constant]]),
    "RANGES",
    ...pairCards(style.setName, nonzero(spelt.map(({ range = 0 }) => range))),
    "BOUNDS",
    ...bounds.flatMap((ends, j) =>
      spellBounds(...ends).map(([type, value]) => card(type, style.setName, columnNames[j], value)),
    ),
    "ENDATA",
  ]
    .flatMap((line) => [...style.between, line])
    .join(style.newline);
}

function writeCard(fields, { fixed, separator, exponents }) {
  const texts = fields.map((field = "") =>
    exponents && typeof field === "number" ? field.toExponential() : `${field}`,
  );
  if (!fixed) return ["", ...texts.filter(Boolean)].join(separator);
  const starts = [2, 5, 15, 25, 40, 50];
  return texts.reduce((line, text, k) => line.padEnd(starts[k] - 1) + text, "");
}

function spellRow(lower, upper, rangeType) {
  if (lower === upper) return { type: "E", side: lower };
  if (lower === -Infinity) return { type: "L", side: upper };
  if (upper === Infinity) return { type: "G", side: lower };
  return { type: rangeType, side: rangeType === "G" ? lower : upper, range: lower - upper };
}

function spellBounds(lower, upper) {
  if (lower === upper) return [["FX", lower]];
  if (lower === -Infinity) return upper === Infinity ? [["FR"]] : [["MI"], ["UP", upper]];
  return [...(lower === 0 ? [] : [["LO", lower]]), upper === Infinity ? ["PL"] : ["UP", upper]];
}
