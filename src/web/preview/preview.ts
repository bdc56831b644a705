// A quick result for the part in sight: at the screen's resolution, without the network, in few iterations.
import type { RawImage, Region, Size } from "../../engine/image.js";
import { boundsOfPsfs, fieldBlur, valueAt } from "../../engine/psf/field.js";
import type { Blur, PsfField } from "../../engine/psf/psf.js";
import { reduceField, reducePsf } from "../../engine/psf/reduction.js";
import { boundsOf, grown, intersect } from "../../engine/region.js";
import { shrunk } from "./shrink.js";

export interface PreviewRequest {
  image: RawImage;
  blur: Blur;
  strength: number;
}

/** About a fifth of a second's work. A denser screen gets fewer pixels than it has. */
const MOST_PIXELS = 600_000;

/** `zoom` is in screen pixels to a picture's pixel. The result will show `place`. */
export function previewOf(
  { image, blur, strength }: PreviewRequest,
  inSight: Region,
  zoom: number,
): { request: PreviewRequest; place: Region } {
  const reach = boundsOfPsfs(blur.field?.psfs ?? [blur.psf]);
  const part = intersect(grown(inSight, Math.max(reach.width, reach.height) >> 1), boundsOf(image));
  const wanted = Math.max(
    Math.floor(1 / zoom),
    Math.ceil(Math.sqrt((part.width * part.height) / MOST_PIXELS)),
  );
  const factor = Math.min(wanted, part.width, part.height);
  const small = shrunk(image, part, factor);
  const place = { ...part, width: small.width * factor, height: small.height * factor };
  const own = blur.field
    ? fieldBlur(blur.description, reduceField(fieldOver(place, image, blur.field), factor))
    : { description: blur.description, psf: reducePsf(blur.psf, factor) };
  return { request: { image: small, blur: own, strength }, place };
}

/** The same field, for a picture that is only this place of the whole. */
function fieldOver(place: Region, whole: Size, field: PsfField): PsfField {
  const { columns, rows } = field;
  const across = (node: number) =>
    (place.left + (place.width * (node % columns)) / (columns - 1)) / whole.width;
  const down = (node: number) =>
    (place.top + (place.height * Math.floor(node / columns)) / (rows - 1)) / whole.height;
  const shares = field.shares.map((own) =>
    own.map((_, node) => valueAt(own, field, across(node), down(node))),
  );
  return { ...field, shares };
}
