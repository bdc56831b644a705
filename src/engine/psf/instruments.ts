// The values of the `psf` option that only scientific pictures take.
import { RestoreError } from "../../checks/errors.js";
import { decimalOf, tidy } from "../typed-text.js";
import type { MeasuredBlur } from "./measured.js";
import type { Blur } from "./psf.js";
import type { Lens, Microscope } from "./volume/optics.js";

export interface Optics {
  microscope: Microscope;
  /** Without it, the file's is taken. There is one wavelength for all channels, or one for each. */
  lens?: { aperture: number; wavelengths: number[]; index: number };
}

export type Instrument = { stars: true } | { optics: Optics } | { channels: Blur[] };

export const CHANNEL_PLACEHOLDER = "{channel}";
const OPTICS_USAGE = "NA,WAVELENGTH[/WAVELENGTH…],INDEX";

const OPTICS_SYNTAX = /^(wide[ -]?field|confocal)\s*(?::(.*))?$/s;
/** From deep ultraviolet to infrared, and from air to beyond any oil. */
const WAVELENGTHS = [150, 3000];
const INDICES = [1, 2.5];
const LEAST_APERTURE = 0.01;

/** Whether the text names stars or optics. The latter may hold slashes, and yet are no path. */
export const namesInstrument = (text: string): boolean =>
  tidy(text) === "stars" || OPTICS_SYNTAX.test(tidy(text));

export function channelPath(pattern: string, channel: number): string {
  return pattern.replaceAll(CHANNEL_PLACEHOLDER, String(channel));
}

/** Undefined if the text names no instrument. */
export async function resolveInstrument(
  text: string,
  loadFile: (path: string) => Promise<MeasuredBlur>,
): Promise<{ instrument: Instrument; notices: string[] } | undefined> {
  const loadIfThere = (path: string) =>
    loadFile(path).catch((error) => {
      if (["ENOENT", "EISDIR"].includes(error.cause?.code)) return undefined;
      throw error;
    });
  if (namesInstrument(text))
    return {
      instrument: tidy(text) === "stars" ? { stars: true } : { optics: parseOptics(text) },
      notices: [],
    };
  if (!text.includes(CHANNEL_PLACEHOLDER)) return undefined;
  const files = [await loadFile(channelPath(text, 1))];
  for (let next = await loadIfThere(channelPath(text, 2)); next; ) {
    if (!next.blur.volume !== !files[0].blur.volume)
      throw new RestoreError("INVALID_PSF", `PSF ${text}: some of its files are stacks, and some are flat`);
    next = await loadIfThere(channelPath(text, files.push(next) + 1));
  }
  return {
    instrument: { channels: files.map(({ blur }) => blur) },
    notices: files.flatMap(({ notices }) => notices),
  };
}

function parseOptics(text: string): Optics {
  const fault = (cause: string) => new RestoreError("INVALID_PSF", `PSF ${JSON.stringify(text)}: ${cause}`);
  const [, word, numbers] = OPTICS_SYNTAX.exec(tidy(text)) ?? [];
  const microscope = word === "confocal" ? word : "widefield";
  if (numbers === undefined) return { microscope };
  const fields = numbers.split(",");
  const [aperture, index] = [fields[0], fields[2] ?? ""].map(decimalOf);
  const wavelengths = (fields[1] ?? "").split("/").map((field) => decimalOf(field.replace(/nm\s*$/, "")));
  if (fields.length !== 3 || [aperture, index, ...wavelengths].some(Number.isNaN))
    throw fault(`write it as ${microscope}:${OPTICS_USAGE}, as in ${microscope}:1.4,520,1.515`);
  for (const wavelength of wavelengths) {
    const cause = faultOfLens({ aperture, wavelength, index });
    if (cause) throw fault(cause);
  }
  return { microscope, lens: { aperture, wavelengths, index } };
}

function faultOfLens({ aperture, wavelength, index }: Lens): string | undefined {
  if (!(wavelength >= WAVELENGTHS[0] && wavelength <= WAVELENGTHS[1]))
    return `a wavelength must be from ${WAVELENGTHS.join(" to ")} nanometres`;
  if (!(index >= INDICES[0] && index <= INDICES[1]))
    return `the immersion's index must be from ${INDICES.join(" to ")}: 1 for air, 1.33 for water, 1.515 for oil`;
  if (!(aperture >= LEAST_APERTURE && aperture < index))
    return `the NA must be at least ${LEAST_APERTURE}, and below the immersion's index of ${index}`;
  return undefined;
}

const LENS_PARTS = { aperture: "NA", wavelength: "emission wavelength", index: "immersion" };

/** The lens that a file states, if that is whole and possible. */
export function statedLens(microscope: Microscope, stated: Partial<Lens> = {}): Lens {
  const missing = Object.entries(LENS_PARTS).flatMap(([key, name]) =>
    stated[key as keyof Lens] ? [] : name,
  );
  const { aperture = 0, wavelength = 0, index = 0 } = stated;
  const impossible = faultOfLens({ aperture, wavelength, index });
  if (!impossible) return { aperture, wavelength, index };
  const cause =
    missing.length > 0
      ? `the file does not state its ${missing.join(" or ")}`
      : `the file states ${aperture},${wavelength},${index}, but ${impossible}`;
  throw new RestoreError(
    "INVALID_PSF",
    `PSF ${microscope}: ${cause}; write it as ${microscope}:${OPTICS_USAGE}`,
  );
}
