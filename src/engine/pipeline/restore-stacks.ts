import { RestoreError } from "../../checks/errors.js";
import { findDefects } from "../gaps/find-defects.js";
import { findPadding } from "../gaps/find-padding.js";
import { gapNotices, withGaps } from "../gaps/gaps.js";
import { colourChannels, type RawImage } from "../image.js";
import { type Optics, statedLens } from "../psf/instruments.js";
import type { Blur } from "../psf/psf.js";
import { opticalBlurs } from "../psf/volume/blur.js";
import type { Lens } from "../psf/volume/optics.js";
import { BLANK, planColours } from "../routes/photons.js";
import { planStack } from "../routes/stack/plan-stack.js";
import { sizeOf, type Volume, type Voxel } from "../volume/volume.js";
import { blurOfChannel, checkChannelCount } from "./channels.js";
import { depthOf } from "./depth.js";
import { Draft } from "./draft.js";
import type { RestoredPage } from "./options.js";
import type { Stack } from "./origin.js";
import type { Settings } from "./restore-image.js";
import { solveTiles } from "./solve-tiles.js";

/** Voxel sizes that differ by less than this factor are the same, rounded differently. */
const SAME_VOXEL = 1.05;

/** Roughly the share of the time that goes before the first tile. */
const PLANNING_SHARE = 0.02;

/** Restores each stack as a volume. Its pages share one outcome. */
export async function restoreStacks(
  pages: RawImage[],
  stacks: Stack[],
  settings: Settings,
): Promise<RestoredPage[]> {
  const { instrument, onProgress, signal } = settings;
  if (settings.prior === "learned")
    throw new RestoreError(
      "INVALID_OPTION",
      "the learned prior is for photographs, and cannot take a PSF with depth",
    );
  for (const stack of stacks) checkStack(stack, pages, stacks.length);
  const optics = instrument && "optics" in instrument ? instrument.optics : undefined;
  if (optics?.lens && optics.lens.wavelengths.length > 1)
    checkChannelCount(optics.lens.wavelengths.length, "wavelengths", pages, stacks);
  onProgress?.({ stage: "estimate", fraction: 0 });

  const modelFor = opticalBlurs();
  const drafts = stacks.map((stack) => {
    signal?.throwIfAborted();
    const planes = stack.pages.map((page) => pages[page]);
    const voxel = settings.voxel ?? stack.voxel;
    const blurs = Array.from({ length: colourChannels(planes[0]) }, (_, colour) =>
      optics
        ? modelFor(optics.microscope, lensFor(optics, stack, colour), voxel, sizeOf({ planes, colour }))
        : (blurOfChannel(settings, stack.channel + colour) as Blur),
    );
    const gaps = findDefects(
      planes,
      findPadding(planes),
      blurs.map(({ psf }) => psf),
    );
    const seen = planes.map((plane, z) => withGaps(plane, gaps[z]));
    const plan = planColours(seen, settings, (channel, known) =>
      planStack(channel, blurs[channel.colour].volume as Volume, known),
    );
    const notices = plan
      ? [...blurs.flatMap((blur) => voxelNotices(blur, voxel)), ...gapNotices(gaps)]
      : [BLANK];
    return new Draft({ blur: blurs[0], plan, gaps, notices }, planes, settings);
  });
  await solveTiles(drafts, settings, PLANNING_SHARE);

  const restored: RestoredPage[] = [];
  for (const [index, draft] of drafts.entries()) {
    const { name, pages: members, voxel } = stacks[index];
    const outcome = { ...draft.outcome(), stack: { name, pages: members, voxel: settings.voxel ?? voxel } };
    for (const [z, image] of draft.images.entries()) restored[members[z]] = { ...outcome, image };
  }
  return restored;
}

function checkStack({ pages: members }: Stack, pages: RawImage[], stacks: number): void {
  if (members.length < 2) {
    const cause =
      stacks > 1
        ? "the file says that its pages are channels or times, not planes: correct its axes, or give a flat PSF"
        : "the picture is flat: give the PSF's focal plane, or a flat model such as airy:RADIUS";
    throw new RestoreError("INVALID_PSF", `the PSF has depth, but ${cause}`);
  }
  const kindOf = (page: RawImage) => [page.width, page.height, page.channels, depthOf(page)].join();
  if (members.some((page) => kindOf(pages[page]) !== kindOf(pages[members[0]])))
    throw new RestoreError(
      "UNSUPPORTED_INPUT",
      "its pages differ in size or kind, so they are no planes of one volume",
    );
}

function lensFor({ microscope, lens }: Optics, stack: Stack, colour: number): Lens {
  if (!lens) return statedLens(microscope, stack.optics);
  const { aperture, wavelengths, index } = lens;
  return { aperture, wavelength: wavelengths[stack.channel + colour] ?? wavelengths[0], index };
}

function voxelNotices({ description, volume }: Blur, ofStack: Partial<Voxel>): string[] {
  const hasRows = (volume?.voxel?.y ?? ofStack.y) !== undefined;
  const names = { xy: hasRows ? "columns" : "pixels", y: hasRows && "rows", z: "planes" };
  return (["xy", "y", "z"] as const).flatMap((axis) => {
    const [own, wanted] = [volume?.voxel, ofStack].map(
      (voxel) => voxel?.[axis] ?? (axis === "y" && voxel?.xy),
    );
    if (!names[axis] || !own || !wanted || Math.max(own / wanted, wanted / own) < SAME_VOXEL) return [];
    return `PSF ${description}: its ${names[axis]} are ${rounded(own)} nm apart and the stack's ${rounded(wanted)}, but it is used as it is`;
  });
}

function rounded(nanometres: number): number {
  return Number(nanometres.toPrecision(4));
}
