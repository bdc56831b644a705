// What OME-XML says of an image's voxels and of the light that made it.
import type { Voxel } from "../../engine/volume/volume.js";
import { inNanometres, MICROMETRE, voxelOf } from "../metadata/lengths.js";
import { childElements, elementsNamed, type XmlElement } from "../metadata/xml.js";
import type { PagePlace } from "../picture.js";

/** The refractive indices of the schema's kinds of immersion. */
const IMMERSIONS = new Map(
  Object.entries({ Air: 1, Water: 1.333, WaterDipping: 1.333, Glycerol: 1.47, Oil: 1.515 }),
);

const positive = (element: XmlElement | undefined, name: string) => {
  const value = Number(element?.getAttribute(name));
  return value > 0 && value < Infinity ? value : undefined;
};

const lengthOf = (element: XmlElement, name: string, usualUnit: string) =>
  inNanometres(Number(element.getAttribute(name)), element.getAttribute(`${name}Unit`) || usualUnit);

/** Of the upright picture. */
export function omeVoxel(pixels: XmlElement, isOnItsSide: boolean): Partial<Voxel> {
  const [x, y, z] = [..."XYZ"].map((axis) => lengthOf(pixels, `PhysicalSize${axis}`, "um"));
  return isOnItsSide ? voxelOf(y, x, z) : voxelOf(x, y, z);
}

export function setOmeVoxel(pixels: XmlElement, { xy, y = xy, z }: Voxel): void {
  for (const [axis, size] of Object.entries({ X: xy, Y: y, Z: z })) {
    pixels.setAttribute(`PhysicalSize${axis}`, String(size / MICROMETRE));
    pixels.removeAttribute(`PhysicalSize${axis}Unit`);
  }
}

/** Makes the function that gives the optics of each of an image's channels. Nothing where it states none. */
export function opticsReader(
  root: XmlElement,
): (image: XmlElement) => (channel: number) => PagePlace["optics"] {
  const objectives = elementsNamed(root, "Objective");
  const byId = new Map(objectives.map((objective) => [objective.getAttribute("ID"), objective]));
  return (image) => {
    const settings = childElements(image, "ObjectiveSettings").at(0);
    // A turret lists several, and then only the image can say which was used.
    const objective =
      byId.get(settings?.getAttribute("ID") ?? "") ?? (objectives.length === 1 ? objectives[0] : undefined);
    const aperture = positive(objective, "LensNA");
    const index =
      positive(settings, "RefractiveIndex") ??
      IMMERSIONS.get(objective?.getAttribute("Immersion") ?? "") ??
      IMMERSIONS.get(settings?.getAttribute("Medium") ?? "");
    const wavelengths = elementsNamed(image, "Channel").map((one) =>
      lengthOf(one, "EmissionWavelength", "nm"),
    );
    return (channel) => {
      const wavelength = wavelengths[channel];
      return (aperture ?? index ?? wavelength) ? { aperture, wavelength, index } : undefined;
    };
  };
}
