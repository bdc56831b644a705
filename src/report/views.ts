import { stretchedLevels, toEightBits } from "../compare/display.js";
import { asFloats, type RawImage } from "../engine/image.js";
import type { RestoredPage } from "../engine/pipeline/options.js";

/** A pair of pictures to show. */
interface View {
  /** Tells it from the file's other views. Empty if there are none. */
  label: string;
  before: RawImage;
  after: RestoredPage;
  note?: string;
}

/** Where the file does not say how far apart its planes are, in pixels; and the most that is drawn. */
const PLANE_HEIGHT = { usual: 2, most: 16 };

/** A view for each page, but for a volume one from above and one from the side. */
export function viewsOf(before: RawImage[], after: RestoredPage[]): View[] {
  return after.flatMap((page, index): View[] => {
    const { stack } = page;
    if (!stack)
      return [{ label: after.length > 1 ? `page ${index + 1}` : "", before: before[index], after: page }];
    if (stack.pages[0] !== index) return [];
    const { xy, z } = stack.voxel;
    const planeHeight = Math.min(PLANE_HEIGHT.most, xy && z ? z / xy : PLANE_HEIGHT.usual);
    const [input, result] = [(at: number) => before[at], (at: number) => after[at].image].map((pageAt) =>
      projections(stack.pages.map(pageAt), planeHeight),
    );
    return (["XY", "XZ"] as const).map((axes) => ({
      label: [stack.name, axes].filter(Boolean).join(", "),
      before: input[axes],
      after: { ...page, image: result[axes] },
      note: `The brightest voxel along ${axes === "XY" ? "Z" : "Y"}. Before and after each have their own black and white.`,
    }));
  });
}

/** Maximum projections in 8 bits. Restoring multiplies the peaks, so no one scale would show both volumes. */
function projections(planes: RawImage[], planeHeight: number): Record<"XY" | "XZ", RawImage> {
  const [{ width, height, channels }] = planes;
  const rowLength = width * channels;
  const above = new Float32Array(rowLength * height).fill(-Infinity);
  const sides = planes.map((plane) => {
    const { data } = asFloats(plane);
    const side = new Float32Array(rowLength).fill(-Infinity);
    for (let y = 0, at = 0; y < height; y++) {
      for (let x = 0; x < rowLength; x++, at++) {
        if (data[at] > above[at]) above[at] = data[at];
        if (data[at] > side[x]) side[x] = data[at];
      }
    }
    return side;
  });
  const rows = Math.ceil(planes.length * planeHeight);
  const beside = new Float32Array(rowLength * rows);
  for (let y = 0; y < rows; y++) beside.set(sides[Math.floor((y * planes.length) / rows)], y * rowLength);
  const shown = (image: RawImage) => toEightBits(image, stretchedLevels(image));
  return {
    XY: shown({ data: above, width, height, channels }),
    XZ: shown({ data: beside, width, height: rows, channels }),
  };
}
