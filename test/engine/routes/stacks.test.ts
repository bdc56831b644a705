import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cropImage } from "../../../src/engine/image.js";
import { opticalPsf } from "../../../src/engine/psf/volume/optics.js";
import { cutOut } from "../../../src/engine/volume/volume.js";
import { restore } from "../../../src/index.js";
import { encodePicture, readPicture } from "../../../src/io/index.js";
import { stacksIn } from "../../../src/io/origin.js";
import { blurVolume, drawCell, record } from "../../../src/simulate/specimens.js";
import { noise, tiff, tiffPage } from "../../io/files.js";
import { runCommand } from "../../support/command.js";
import { filesUnder, scratchFolder } from "../../support/folders.js";
import {
  blob,
  confocalPsf,
  joined,
  LENS,
  pagesOf,
  SENSOR,
  signalToError,
  total,
  VOXEL,
} from "../../support/volumes.js";

const psf = confocalPsf();
const shot = (size, photons, seed = 1) => {
  const truth = drawCell(size, photons, seed);
  return { truth, pages: record(blurVolume(truth, psf), SENSOR, seed) };
};

describe("a stack", () => {
  test("from a widefield is restored, though light from outside it blurs in", async () => {
    const cell = drawCell([56, 56, 20], 30_000);
    const frame = { from: [8, 8, 3], to: [48, 48, 17] };
    const light = blurVolume(cell, opticalPsf("widefield", LENS, VOXEL, 14));
    const [truth, pages] = [cutOut(cell, frame).data, record(cutOut(light, frame), SENSOR)];
    const result = await restore(pages, { psf: "widefield:1.2,520,1.33", voxel: VOXEL, depth: "float" });
    expect(signalToError(joined(pages), truth)).toBeLessThan(2);
    expect(signalToError(joined(result.pages), truth)).toBeGreaterThan(9);
    expect(result).toMatchObject({
      stopReason: "converged",
      blur: { description: "widefield:1.2,520,1.33" },
    });
  });

  test("whose haze is held at the coarse answer gains as much as under the whole PSF", async () => {
    const cell = drawCell([87, 80, 16], 30_000);
    const frame = { from: [8, 8, 3], to: [79, 72, 13] };
    const light = blurVolume(cell, opticalPsf("widefield", LENS, VOXEL, 10));
    const [truth, pages] = [cutOut(cell, frame).data, record(cutOut(light, frame), SENSOR)];
    const options = { psf: "widefield:1.2,520,1.33", voxel: VOXEL, depth: "float", iterations: 60 };
    const [held, whole] = await Promise.all(
      ["balanced", "best"].map(async (quality) =>
        joined((await restore(pages, { ...options, quality })).pages),
      ),
    );
    const lightOf = (samples) => total(samples.map((sample) => sample - SENSOR.offset));
    expect(signalToError(held, truth)).toBeGreaterThan(Math.max(9, signalToError(whole, truth) - 0.5));
    expect(lightOf(held) / lightOf(whole)).toBeCloseTo(1, 1);
  });

  test("keeps its light and its offset, and does not decay with more steps", async () => {
    const { truth, pages } = shot([40, 40, 16], 20_000);
    const [usual, long] = await Promise.all(
      [undefined, 400].map((iterations) => restore(pages, { psf, iterations, depth: "float" })),
    );
    const [before, after] = [joined(pages), joined(usual.pages)];
    const light = (samples) => total(samples.map((sample) => sample - SENSOR.offset));
    expect(light(after) / (SENSOR.gain * total(truth.data))).toBeCloseTo(1, 1);
    const darkness = after.toSorted()[after.length >> 2];
    expect(Math.abs(darkness - SENSOR.offset)).toBeLessThan(SENSOR.gain * SENSOR.readNoise);
    expect(signalToError(after, truth.data)).toBeGreaterThan(signalToError(before, truth.data) + 3);
    expect(signalToError(joined(long.pages), truth.data)).toBeGreaterThan(
      signalToError(after, truth.data) - 0.5,
    );
  });

  test("in blocks has no seam, and the same voxels on any threads and under a crop", async () => {
    const { pages } = shot([200, 16, 6], 3000);
    const options = { psf, iterations: 40, depth: "float" };
    const whole = await restore(pages, { ...options, threads: 1 });
    const crop = { left: 70, top: 0, width: 60, height: 16 };
    const middleOf = (planes) => planes.map((page) => cropImage(page.image ?? page, crop));
    const cropped = await restore(pages, { ...options, crop, threads: 2 });
    expect(joined(cropped.pages)).toEqual(joined(middleOf(whole.pages)));
    const inOneBlock = await restore(
      pages.map((page) => cropImage(page, { ...crop, left: 30, width: 140 })),
      { ...options, crop: { ...crop, left: 40 } },
    );
    const photons = joined(inOneBlock.pages).map((sample) => (sample - SENSOR.offset) / SENSOR.gain);
    expect(signalToError(joined(cropped.pages), photons)).toBeGreaterThan(25);
  });

  test("keeps its holes, and its peaks unless a depth is asked for", async () => {
    const { pages } = shot([24, 24, 6], 2_000_000);
    expect(Math.max(...joined((await restore(pages, { psf, iterations: 30 })).pages))).toBeGreaterThan(
      70_000,
    );
    expect((await restore(pages, { psf, iterations: 30, depth: 16 })).notices).toEqual([
      "values past the output's range of 0 to 65535 were clipped; --depth float keeps them",
    ]);
    const floats = pages.map((page) => ({ ...page, data: Float32Array.from(page.data) }));
    floats[2].data[100] = Number.NaN;
    const after = joined((await restore(floats, { psf, iterations: 30 })).pages);
    expect([...after.keys()].filter((at) => Number.isNaN(after[at]))).toEqual([2 * 24 * 24 + 100]);
  });

  test("takes a calibrated camera, and gives its noise in counts", async () => {
    const { pages } = shot([40, 40, 8], 300);
    const { gain, offset, readNoise } = SENSOR;
    const result = await restore(pages, { psf, gain, offset, iterations: 1 });
    const photons = (total(joined(pages)) / (40 * 40 * 8) - offset) / gain;
    expect(result.camera).toEqual({ gain, offset });
    expect(result.noiseCounts / (gain * Math.sqrt(photons + readNoise ** 2))).toBeCloseTo(1, 1);
  });

  test("that is blank is left alone", async () => {
    const pages = pagesOf({ width: 9, height: 9, depth: 3, data: new Uint8Array(243).fill(7) });
    expect(await restore(pages, { psf })).toMatchObject({ status: "unchanged", image: pages[0] });
  });
});

describe("a hyperstack", () => {
  const hyperstack = (pages, description, tags = {}) =>
    tiff(
      pages.map(({ data, width }, at) =>
        tiffPage(data, width, at === 0 ? { 270: description, ...tags } : {}),
      ),
    );
  const dots = Array.from({ length: 12 }, () => ({ data: Uint16Array.of(1), width: 1 }));
  const ome = (order) =>
    `<OME><Image><Pixels DimensionOrder="${order}" SizeZ="3" SizeC="2" SizeT="2" PhysicalSizeX="0.065" PhysicalSizeZ="-200" PhysicalSizeZUnit="nm"><TiffData/></Pixels></Image></OME>`;

  test.each([
    [
      "ImageJ=1\nimages=12\nchannels=2\nslices=3\nframes=2\nunit=\\u00B5m\nspacing=0.2\n",
      [7, 9, 11],
      { xy: 125, z: 200 },
    ],
    [ome("XYCZT"), [7, 9, 11], { xy: 65, z: 200 }],
    [ome("XYZTC"), [9, 10, 11], { xy: 65, z: 200 }],
    [ome("XYTCZ"), [3, 7, 11], { xy: 65, z: 200 }],
    ['{"shape": [2, 2, 3, 1, 1], "axes": "TCZYX"}', [9, 10, 11], {}],
  ])("is sorted into volumes by %j", async (description, pages, voxel) => {
    const stacks = stacksIn(await readPicture(hyperstack(dots, description, { 282: { over: [8, 1] } })));
    expect(stacks).toHaveLength(4);
    expect(stacks[3]).toEqual({ name: "channel 2, time 2", channel: 1, pages, voxel });
  });

  test("takes a PSF for each channel, and keeps its axes, through the command", async () => {
    const channels = [1, 2].map((seed) => shot([24, 24, 5], 3000, seed).pages);
    const description = "ImageJ=1\nimages=10\nchannels=2\nslices=5\nunit=um\nspacing=0.3\n";
    const psfs = [psf, blob([7, 7, 5], [3, 3, 2], [1, 1, 1])];
    const [first, second] = await Promise.all(
      psfs.map(async (one) => (await encodePicture("tiff", pagesOf(one))).data),
    );
    const cwd = scratchFolder({
      "in.tif": hyperstack(
        channels[0].flatMap((page, z) => [page, channels[1][z]]),
        description,
      ),
      "psf1.tif": first,
      "psf2.tif": second,
    });
    const flags =
      "--psf psf{channel}.tif --depth float --crop 2,3,20,10 --iterations 9 --report report --save-psf used.tif";
    expect(await runCommand(["in.tif", "-o", "out.tif", ...flags.split(" ")], { cwd })).toMatchObject({
      code: 0,
    });
    const out = await readPicture(join(cwd, "out.tif"));
    expect(out.metadata[0].tiff.descriptions).toEqual([description]);
    const crop = { left: 2, top: 3, width: 20, height: 10 };
    const alone = await restore(channels[1], {
      psf: join(cwd, "used.page2.tif"),
      depth: "float",
      crop,
      iterations: 9,
    });
    expect(joined(out.pages.filter((_, at) => at % 2 === 1))).toEqual(joined(alone.pages));
    // XY and XZ, of two channels.
    expect(filesUnder(cwd, "report").filter((name) => name.endsWith("after.png"))).toHaveLength(4);
  });

  test.each([
    ["ImageJ=1\nimages=12\nframes=12\n", { psf }, "its pages are channels or times, not planes"],
    ["ImageJ=1\nimages=12\nslices=12\n", { psf: "widefield:1,500,1.3" }, "give --voxel XY,Z"],
    [
      "ImageJ=1\nimages=12\nchannels=3\nslices=4\n",
      { psf: "confocal:1,500/600,1.3" },
      "3 channels, but the PSF has wavelengths for 2",
    ],
    ['{"shape": [4, 3, 1, 1]}', { psf }, "does not say which of its axes is the depth"],
    ["", { psf: "widefield:1,500,1.3", voxel: { xy: 0.1, z: 0.3 } }, "in nanometres, from 5"],
    [
      "",
      { psf: "widefield:0.02,500,1", voxel: VOXEL },
      "spread a point over 305 pixels, too many for a stack of 1×1",
    ],
    ["", { psf: "confocal", voxel: VOXEL }, "does not state its NA or emission wavelength or immersion"],
  ])("described by %j is refused", (description, options, message) =>
    expect(restore(hyperstack(dots, description), options)).rejects.toThrow(message),
  );

  test("takes each channel's optics from its OME metadata", async () => {
    const { pages } = shot([16, 16, 4], 3000);
    const channel = (nanometres) => `<Channel EmissionWavelength="${nanometres}"/>`;
    const description = `<OME><Instrument ID="I"><Objective ID="O" LensNA="1.2" Immersion="Water"/></Instrument><Image><ObjectiveSettings ID="O" RefractiveIndex="1.33"/><Pixels DimensionOrder="XYZCT" SizeZ="2" SizeC="2" SizeT="1" PhysicalSizeX="0.1" PhysicalSizeY="0.2" PhysicalSizeZ="0.3">${channel(460)}${channel(610)}<TiffData/></Pixels></Image></OME>`;
    const result = await restore(hyperstack(pages, description), { psf: "confocal", iterations: 1 });
    const [first, , second] = result.pages.map(({ blur }) => blur);
    expect([first.description, second.description]).toEqual([
      "confocal:1.2,460,1.33",
      "confocal:1.2,610,1.33",
    ]);
    expect(first.volume.width).toBeGreaterThan(1.8 * first.volume.height);
  });

  test("of colours takes a flat PSF for each", async () => {
    const cwd = scratchFolder({ "k1.txt": "1", "k2.txt": "1 2 1", "k3.txt": "1" });
    const page = noise(20, 12, 4);
    const { image } = await restore(page, { psf: join(cwd, "k{channel}.txt"), quality: "fast" });
    const isSame = (colour) => page.data.every((value, at) => at % 4 !== colour || value === image.data[at]);
    expect([0, 1, 2, 3].map(isSame)).toEqual([true, false, true, true]);
  });

  test("is no PSF, and a flat picture takes no PSF with depth", async () => {
    const cwd = scratchFolder({ "psf.tif": hyperstack(dots, "ImageJ=1\nimages=12\nchannels=2\nslices=6\n") });
    const page = { ...dots[0], height: 1, channels: 1 };
    await expect(restore(page, { psf: join(cwd, "psf.tif") })).rejects.toThrow(
      "its pages are 2 channels or times",
    );
    await expect(restore(page, { psf })).rejects.toThrow("the PSF has depth, but the picture is flat");
  });
});
