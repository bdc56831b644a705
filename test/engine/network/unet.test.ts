import { expect, test } from "vitest";
import { UNet } from "../../../src/engine/network/unet.js";
import { parseWeights, weightsOf } from "../../../src/engine/network/weights.js";
import { planeOf, uniform, worstDifference } from "../../support/planes.js";

const weights = weightsOf("guide");

const mapOf = (channels, width, height, sample) => ({
  channels,
  width,
  height,
  data: Float64Array.from({ length: channels * width * height }, (_, i) =>
    sample(Math.floor(i / (width * height)), i % width, Math.floor(i / width) % height),
  ),
});
const at = ({ width, height, data }, c, x, y) =>
  x < 0 || y < 0 || x >= width || y >= height ? 0 : data[(c * height + y) * width + x];
const plus = (a, b, share = 1) => ({ ...a, data: a.data.map((value, i) => value + share * b.data[i]) });
const rectified = (map) => ({ ...map, data: map.data.map((value) => Math.max(0, value)) });

/** By the definition, in f64. */
function convolved(map, name, stride = 1) {
  const {
    shape: [outputs, inputs, side],
    data,
  } = weights[`full.net.${name}.weight`];
  const pad = side === 3 ? 1 : 0;
  return mapOf(outputs, map.width / stride, map.height / stride, (c, x, y) => {
    let sum = weights[`full.net.${name}.bias`].data[c];
    for (let i = 0; i < inputs * side * side; i++) {
      const [input, row, column] = [Math.floor(i / side ** 2), Math.floor(i / side) % side, i % side];
      sum +=
        data[c * inputs * side * side + i] *
        at(map, input, stride * x + column - pad, stride * y + row - pad);
    }
    return sum;
  });
}

function directly(input, conditions, memory?) {
  const slopes = weights["full.net.conditions.weight"].data;
  let first = 0;
  const down = (map, level) => {
    const out = convolved(map, `down.${level}`, 2);
    const biasOf = (c) =>
      conditions.reduce((sum, value, i) => sum + value * slopes[(first + c) * conditions.length + i], 0);
    const biased = plus(out, mapOf(out.channels, out.width, out.height, biasOf));
    first += out.channels;
    return biased;
  };
  const up = (map, level) => {
    const wide = convolved(map, `up.${level}`);
    const count = wide.channels / 4;
    return mapOf(count, 2 * map.width, 2 * map.height, (c, x, y) =>
      at(wide, (2 * (y & 1) + (x & 1)) * count + c, x >> 1, y >> 1),
    );
  };
  const block = (map, i) =>
    plus(map, convolved(rectified(convolved(map, `blocks.${i}.first`)), `blocks.${i}.second`));
  const entered = down({ ...input, data: input.data.map((value) => Math.max(-6, Math.min(6, value))) }, 0);
  const recalled = memory ? plus(entered, memory, 0.5) : entered;
  const fine = plus(recalled, rectified(convolved(recalled, "opening")));
  const middle = block(down(fine, 1), 0);
  const coarse = block(block(down(middle, 2), 1), 2);
  const last = block(plus(fine, up(block(plus(middle, up(coarse, 2)), 3), 1)), 4);
  return { out: up(last, 0), memory: last };
}

// The products round their inputs to under 15 bits, and Winograd's transform enlarges that.
test.each([
  [24, 8],
  [104, 16],
])("the network is its f64 formula on %i×%i, also with the last pass's memory", (width, height) => {
  const random = uniform(width);
  const net = new UNet(weights, width, height, "full.net");
  const conditions = [0, 1, 0.3, -0.5, 1];
  let memory: unknown;
  for (const remembers of [false, true]) {
    const input = mapOf(16, width, height, () => (random() < 0.002 ? 50 : random() - 0.5));
    const stack = planeOf(width, 16 * height, (x, y) => input.data[y * width + x]);
    net.encode(stack, conditions, remembers);
    net.decode(stack.part(height, 0, 8));
    const expected = directly(input, conditions, memory);
    const largest = expected.out.data.reduce((most, value) => Math.max(most, Math.abs(value)));
    expect(worstDifference(expected.out.data, stack.samples)).toBeLessThan(1e-3 * largest);
    memory = expected.memory;
  }
});

test("half precision is read exactly", () => {
  const header = new TextEncoder().encode(JSON.stringify({ a: { shape: [4], data_offsets: [0, 8] } }));
  const body = new Uint8Array(Uint16Array.of(0x3c00, 0xc100, 0x0001, 0x7bff).buffer);
  const { a } = parseWeights(Uint8Array.of(header.length, 0, 0, 0, 0, 0, 0, 0, ...header, ...body));
  expect([...a.data]).toEqual([1, -2.5, 2 ** -24, 65504]);
});
