import { describe, expect, test } from "vitest";
import { checkOptions } from "../../../src/engine/pipeline/check-options.js";
import { airyPsf } from "../../../src/engine/psf/models.js";
import { beadPsf } from "../../../src/engine/psf/volume/bead.js";
import { opticalPsf } from "../../../src/engine/psf/volume/optics.js";
import { widthsOf } from "../../../src/engine/psf/volume/shape.js";
import { cutOut, planeOf } from "../../../src/engine/volume/volume.js";
import { record } from "../../../src/simulate/specimens.js";
import { NODE_HOST } from "../../../src/threads/host.js";
import { worstDifference } from "../../support/planes.js";
import { blob, joined, LENS, SENSOR, total, VOXEL } from "../../support/volumes.js";

describe("a PSF from the optics", () => {
  const lens = { aperture: 0.2, wavelength: 500, index: 1 };
  // At a low NA the axis has its first zero at 2λn/NA², which is five of these planes.
  const psf = opticalPsf("widefield", lens, { xy: 250, z: 5000 }, 8);
  const at = (x, z) => planeOf(psf, (psf.depth >> 1) + z)[((psf.width * psf.height) >> 1) + x];

  test("is Airy's pattern in focus, and a sinc² along the axis", () => {
    const airy = airyPsf((0.61 * 500) / 0.2 / 250);
    const middle = airy.data.length >> 1;
    for (let x = 0; x < 15; x++)
      expect(at(x, 0) / at(0, 0)).toBeCloseTo(airy.data[middle + x] / airy.data[middle], 1.7);
    for (let z = 1; z < 8; z++)
      expect(at(0, z) / at(0, 0)).toBeCloseTo((Math.sin((Math.PI * z) / 5) / ((Math.PI * z) / 5)) ** 2, 1.6);
  });

  test("gives each of a widefield stack's planes an equal share of the light", () => {
    for (const z of [2, 7, 11]) expect(8 * total(planeOf(psf, z))).toBeCloseTo(1, 1.7);
  });

  test("is narrower for a confocal, which rejects light from other planes", () => {
    const [wide, confocal] = ["widefield", "confocal"].map((kind) => opticalPsf(kind, LENS, VOXEL, 9));
    expect(widthsOf(confocal).map((width, axis) => width < widthsOf(wide)[axis])).toEqual([true, true, true]);
    expect(total(planeOf(confocal, 0)) / total(planeOf(confocal, confocal.depth >> 1))).toBeLessThan(0.05);
    expect(total(confocal.data)).toBeCloseTo(1, 4);
  });

  test("on pixels twice as high as wide spans half as many rows", () => {
    const [square, tall] = [{}, { y: 80 }].map((own) =>
      opticalPsf("confocal", LENS, { xy: 40, z: 300, ...own }, 3),
    );
    const [[width, height], [across, down]] = [widthsOf(square), widthsOf(tall)];
    expect(across / width).toBeCloseTo(1, 1);
    expect((2 * down) / height).toBeCloseTo(1.03, 1);
    expect(total(tall.data)).toBeCloseTo(total(square.data), 2);
  });

  test.each([
    ["widefield:1.4,520,1.515", "widefield", [520]],
    [" Confocal : 1.4, 460 nm / 520nm, 1.515 ", "confocal", [460, 520]],
    ["wide-field：1.4，5.2e2，1.515", "widefield", [520]],
  ])("is named by %j", async (psf, microscope, wavelengths) => {
    const { instrument } = (await checkOptions({ psf }, NODE_HOST)).settings;
    expect(instrument).toEqual({
      optics: { microscope, lens: { aperture: 1.4, wavelengths, index: 1.515 } },
    });
  });

  test.each([
    ["widefield:", "write it as widefield:NA,"],
    ["widefield:1,4,520,1,515", "write it as widefield:NA,"],
    ["confocal:1.4,520/,1.5", "write it as confocal:NA,"],
    ["widefield:1.4,0.52,1.515", "from 150 to 3000 nanometres"],
    ["widefield:1.4,520,1.33", "below the immersion's index of 1.33"],
    ["widefield:0.5,520,0.9", "index must be from 1 to 2.5"],
  ])("cannot be %j", (psf, message) => expect(checkOptions({ psf }, NODE_HOST)).rejects.toThrow(message));
});

describe("a bead", () => {
  const [size, sigmas] = [
    [48, 40, 21],
    [1.5, 1.5, 2],
  ];
  const scaled = (volume, factor) => ({ ...volume, data: volume.data.map((value) => value * factor) });
  const recorded = (light) => ({ ...light, data: joined(record(light, SENSOR)) });
  const coreOf = (psf) => {
    const centre = [psf.width >> 1, psf.height >> 1, psf.depth >> 1];
    return cutOut(psf, { from: centre.map((at) => at - 6), to: centre.map((at) => at + 7) }).data;
  };
  const ideal = blob([13, 13, 13], [6, 6, 6], sigmas);
  const truth = scaled(ideal, 1 / total(ideal.data)).data;

  test("is centred, and loses its background, its noise and a hot pixel", () => {
    const stack = recorded(scaled(blob(size, [19, 23, 8], sigmas), 3000));
    stack.data[5000] = 60_000;
    const { psf, notices } = beadPsf(stack, "bead.tif");
    expect(worstDifference(coreOf(psf), truth) / Math.max(...truth)).toBeLessThan(0.07);
    expect(notices).toEqual(["PSF bead.tif: its background of 100 was removed"]);
  });

  test("between two planes is moved onto one", () => {
    const { psf } = beadPsf(blob(size, [19, 23, 9.4], sigmas), "b");
    expect(worstDifference(coreOf(psf), truth) / Math.max(...truth)).toBeLessThan(0.02);
  });

  test("is cut away from a second one", () => {
    const [first, second] = [
      [14, 14, 10],
      [34, 28, 10],
    ].map((centre) => blob(size, centre, sigmas));
    const { psf, notices } = beadPsf(
      { ...first, data: first.data.map((value, at) => value + 0.7 * second.data[at]) },
      "b",
    );
    expect(worstDifference(coreOf(psf), truth)).toBeLessThan(1e-4);
    expect(notices.join()).toContain("several beads");
  });

  test("that was computed keeps its skirt", () => {
    expect(worstDifference(beadPsf(scaled(ideal, 9), "b").psf.data, truth)).toBeLessThan(1e-8);
  });

  test.each([
    [blob([21, 21, 21], [10, 10, 10], [3, 1, 1]), "its pages are XZ or YZ views"],
    [blob(size, [0, 0, 0], sigmas), "its peak lies on its edge"],
    [scaled(ideal, 0), "it has no peak"],
    [scaled(ideal, Number.NaN), "plane 1 holds NaN"],
  ])("is refused (%$)", (stack, message) => expect(() => beadPsf(stack, "b")).toThrow(`PSF b: ${message}`));
});
