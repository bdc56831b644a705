import { expect, it } from "vitest";
import { dense, FeatureMap, pooled } from "../../../src/engine/wasm/layers.js";
import { solvePositive, weightedQuantile } from "../../../src/engine/wasm/statistics.js";
import { dot, planeOf, uniform, worstDifference } from "../../support/planes.js";

const random = uniform(8);
const randoms = (length) => Float32Array.from({ length }, random);

it.each([1, 2, 7, 30])("solves a positive definite system of %i", (size) => {
  const [columns, truth] = [Array.from({ length: size }, () => randoms(size + 3)), [...randoms(size)]];
  const rows = columns.map((a) => columns.map((b) => dot(a, b)));
  const lower = rows.flatMap((row, i) => row.map((value, j) => (j <= i ? value : Number.NaN)));
  const vector = rows.map((row) => dot(row, truth));
  expect(worstDifference(truth, solvePositive(lower, vector))).toBeLessThan(1e-9);
});

it.each([1, 6, 101])("finds the weighted quantiles of %i values as sorting does", (count) => {
  const [values, weights] = [[...randoms(count)], [...randoms(count)]];
  const upTo = (limit) => weights.reduce((sum, weight, i) => (values[i] <= limit ? sum + weight : sum), 0);
  for (const share of [0.1, 0.5, 0.93]) {
    const least = values.toSorted((a, b) => a - b).find((value) => upTo(value) >= share * upTo(1));
    expect(weightedQuantile(values, weights, share)).toBeCloseTo(least, 6);
  }
});

it("pools each channel of a map into its weighted mean and its peak", () => {
  const [map, weights] = [new FeatureMap(5, 3, 8), planeOf(5, 3, random)];
  const features = randoms(5 * 3 * 8).map((value) => value - 2);
  for (let y = 0; y < 3; y++) map.row(y).set(features.subarray(40 * y, 40 * (y + 1)));
  const channels = Array.from({ length: 8 }, (_, channel) => features.filter((_, i) => i % 8 === channel));
  const { means, peaks } = pooled(map, weights);
  const expected = channels.map((own) => dot(own, weights.samples));
  expect(worstDifference(means, expected)).toBeLessThan(1e-5);
  expect(peaks).toEqual(channels.map((own) => Math.max(...own)));
});

it.each([4, 11])("applies a dense layer to %i inputs", (count) => {
  const [slopes, biases, inputs] = [randoms(3 * count), randoms(3), [...randoms(count)]];
  const expected = [...biases].map((bias, row) => bias + dot(inputs, slopes.subarray(row * count)));
  expect(worstDifference(expected, dense(slopes, biases, inputs))).toBeLessThan(1e-5);
});
