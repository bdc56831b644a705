import { readFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { restore } from "../../src/index.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { stacksIn } from "../../src/io/origin.js";
import { loadPsf } from "../../src/io/psf/load.js";
import { Directory } from "../../src/io/tiff/directory.js";
import { runCommand } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { noise, tiff, tiffPage } from "./files.js";
import { cardIn, unit, valueIn } from "./fits-units.js";

/** Four planes, of 8 pixels to a unit. */
const stack = (description, tags = {}) =>
  tiff(
    [1, 2, 3, 4].map((seed) =>
      tiffPage(noise(12, 12, 1, Uint16Array, seed).data, 12, {
        ...(seed === 1 && description && { 270: description }),
        282: { over: [8, 1] },
        ...tags,
      }),
    ),
  );
const imageJ = (lines) => `ImageJ=1.54f\nimages=4\nslices=4\n${lines}\n`;
const ome = (sizes, { instrument = "", settings = "", channels = "" } = {}) =>
  `<OME><Instrument>${instrument}</Instrument><Image>${settings}<Pixels DimensionOrder="XYZCT" SizeZ="2" SizeC="2" SizeT="1" ${sizes}>${channels}<TiffData/></Pixels></Image></OME>`;
const inUnit = (name) => ome(`PhysicalSizeX="650" PhysicalSizeXUnit="${name}" PhysicalSizeZ="0.2"`);
const stacksOf = async (file) => stacksIn(await readPicture(file));
const descriptionsOf = (file) =>
  new Directory(file).descriptions.map((bytes) => Buffer.from(bytes).toString().slice(0, -1));

test.each([
  [imageJ("unit=micron"), {}, { xy: 125, z: 1000 }],
  [imageJ("unit=\\u00B5m"), {}, { xy: 125, z: 1000 }],
  [imageJ("unit=nm"), {}, { xy: 0.125 }],
  [imageJ("unit=pixel"), {}, {}],
  [imageJ("unit=\\u00C5\nzunit=nm\nspacing=3"), {}, { xy: 0.0125, z: 3 }],
  [imageJ("unit=um\nspacing=-0.5"), { 283: { over: [4, 1] } }, { xy: 125, y: 250, z: 500 }],
  [imageJ("unit=um\nspacing=0.5"), { 283: { over: [4, 1] }, 274: 6 }, { xy: 250, y: 125, z: 500 }],
  ...["\u00c5", "\u212b", "&#197;", "&#x212B;"].map((name) => [inUnit(name), {}, { xy: 65, z: 200 }]),
  [ome('PhysicalSizeX="0.1" PhysicalSizeY="0.1004"'), {}, { xy: 100 }],
  [ome('PhysicalSizeX="0.1" PhysicalSizeY="0.2"'), {}, { xy: 100, y: 200 }],
  [ome('PhysicalSizeX="0.1" PhysicalSizeY="0.2"'), { 274: 6 }, { xy: 200, y: 100 }],
])("the voxel of %j with %j", async (description, tags, voxel) => {
  expect((await stacksOf(stack(description, tags)))[0].voxel).toEqual(voxel);
});

describe("OME's optics", () => {
  const OIL = '<Objective ID="Objective:0" LensNA="1.4" Immersion="Oil"/>';
  const WATER = '<Objective ID="Objective:1" LensNA="1.2" Immersion="Water"/>';
  const opticsOf = async (parts) => (await stacksOf(stack(ome("", parts)))).map(({ optics }) => optics);

  test("give each channel its emission", async () => {
    const channels =
      '<Channel EmissionWavelength="461"/><Channel EmissionWavelength="0.52" EmissionWavelengthUnit="µm"/>';
    expect(await opticsOf({ instrument: OIL, channels })).toEqual(
      [461, 520].map((wavelength) => ({ aperture: 1.4, wavelength, index: 1.515 })),
    );
  });

  test.each([
    ['<ObjectiveSettings ID="Objective:1"/>', { aperture: 1.2, index: 1.333 }],
    ['<ObjectiveSettings ID="Objective:0" RefractiveIndex="1.518"/>', { aperture: 1.4, index: 1.518 }],
    ["", undefined],
  ])("of a turret are those that %j chooses", async (settings, optics) => {
    expect(await opticsOf({ instrument: OIL + WATER, settings })).toEqual([optics, optics]);
  });
});

describe("a voxel that is given", () => {
  const voxel = { xy: 100, z: 250 };
  const SCALE = "unit=micron\nspacing=0.25\n";
  const SHAPE = '{"shape": [2, 2, 12, 12], "axes": "CZYX"}';
  async function written(file, format) {
    const picture = await readPicture(file);
    return (await encodePicture(format, picture.pages, picture, { voxel, unchanged: true })).data;
  }

  test.each([
    ["", [`ImageJ=1.11a\nslices=4\n${SCALE}`]],
    ["Cells", ["Cells", `ImageJ=1.11a\nslices=4\n${SCALE}`]],
    [imageJ("unit=nm\nzunit=mm\nspacing=9\nmin=3"), [`${imageJ("min=3")}${SCALE}`]],
    [SHAPE, [SHAPE, `ImageJ=1.11a\n${SCALE}`]],
    [inUnit("nm"), [expect.stringContaining('PhysicalSizeX="0.1" PhysicalSizeZ="0.25" PhysicalSizeY="0.1"')]],
  ])("goes into a TIFF described by %j, whose axes stay", async (description, descriptions) => {
    const file = stack(description);
    const output = await written(file, "tiff");
    expect([descriptionsOf(output), new Directory(output).number(282)]).toEqual([descriptions, 10]);
    expect(await stacksOf(output)).toEqual((await stacksOf(file)).map((one) => ({ ...one, voxel })));
    expect(descriptionsOf(await written(output, "tiff"))).toEqual(descriptions);
  });

  test("is a PNG's density", async () => {
    expect((await sharp(await written(stack(), "png")).metadata()).density).toBe(254_000);
  });

  test("goes into FITS, but not over the sky's coordinates", async () => {
    const output = await written(stack(), "fits");
    expect([valueIn(output, "CDELT2"), valueIn(output, "CDELT3"), (await stacksOf(output))[0].voxel]).toEqual(
      [0.1, 0.25, voxel],
    );
    const sky = unit(8, [1, 1, 2], [1, 2], { CTYPE1: "'RA---TAN'", CDELT1: 3, CDELT3: 1e-7, CUNIT3: "'m'" });
    expect([cardIn(await written(sky, "fits"), "CDELT1"), (await stacksOf(sky))[0].voxel]).toEqual([
      cardIn(sky, "CDELT1"),
      {},
    ]);
  });

  test("is written by the library, and by the command with its PSF", async () => {
    const [psf, cwd] = ["confocal:1.4,520,1.515", scratchFolder({ "a.tif": stack() })];
    const flags = ["--psf", psf, "--voxel", "100,250", "--iterations", "1", "--save-psf", "psf.tif"];
    expect(await runCommand(["a.tif", ...flags], { cwd })).toMatchObject({ code: 0 });
    const result = await restore(stack(), { psf, voxel, iterations: 1 });
    for (const file of [readFileSync(join(cwd, "a.restored.tif")), await result.toBuffer()])
      expect((await stacksOf(file))[0].voxel).toEqual(voxel);
    expect((await loadPsf(join(cwd, "psf.tif"))).blur.volume.voxel).toEqual(voxel);
  });
});
