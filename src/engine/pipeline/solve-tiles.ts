import type { Run } from "../deblur/descend.js";
import { tileJob } from "../deblur/solve-tile.js";
import { cellsOf, joinPieces } from "../deblur/tiles/seams.js";
import { cropImage, pasteImage, type RawImage, type Region } from "../image.js";
import { boundsOf, enlarge, grown, intersect, overlap, relativeTo } from "../region.js";
import { host, type Lease } from "./host.js";
import type { RestoreOptions } from "./options.js";
import type { Plan } from "./plan.js";
import type { Preparation } from "./tasks.js";

/** A restoration as far as it has come. */
export interface Draft {
  preparation: Preparation;
  image: RawImage;
  /** By the tile's index, with gaps where tiles are still to be solved. */
  runs: Run[];
  /** By the cell's index and the tile's: the pieces of seams that still wait for a neighbour. */
  pieces: RawImage[][];
}

/** For a caller that shows one page while it is restored. None of it changes a pixel of the result. */
export interface Steering {
  /** What an earlier run found for the same `blur` setting. Its blur is kept, and only the plan is made again. */
  found?: Preparation;
  /** Carries on a run with the same settings that was aborted. */
  draft?: Draft;
  /** Called before the first tile. The draft then fills as the tiles finish. */
  onDraft?: (draft: Draft) => void;
  /** The index of the tile to solve next, given their places in the result. */
  pickTile?: (waiting: Region[]) => number;
  /** Called once this place of the draft's image is final. */
  onTile?: (place: Region) => void;
}

/** Roughly the share of the time that estimation takes. */
const ESTIMATE_SHARE = 0.15;

/** Fills the draft, `atOnce` tiles at a time. They are the whole picture's tiles, so a crop shows its very pixels. */
export async function solveTiles(
  image: RawImage,
  { recipe, tiles, fade }: Plan,
  draft: Draft,
  run: Lease["run"],
  atOnce: number,
  {
    onProgress,
    signal,
    crop,
    steering,
  }: Pick<RestoreOptions, "onProgress" | "signal" | "crop"> & { steering?: Steering },
): Promise<void> {
  const region = crop ?? boundsOf(image);
  const kept = tiles.map(({ core }) =>
    intersect(enlarge(grown(core, fade), recipe.reduction), boundsOf(image)),
  );
  const cells = cellsOf(kept).filter((cell) => overlap(cell.region, region));
  const needed = [...tiles.keys()].filter((index) => overlap(kept[index], region));
  const waiting = needed.filter((index) => !draft.runs[index]);
  const keepOf = (index: number): Region => intersect(kept[index], region);
  let done = needed.length - waiting.length;
  let failed = false;
  const report = () =>
    onProgress?.({ stage: "solve", fraction: 1 - (1 - ESTIMATE_SHARE) * (1 - done / needed.length) });

  function finishCells(index: number, pixels: RawImage): void {
    for (const [number, cell] of cells.entries()) {
      const owners = cell.rows.flat();
      if (!owners.includes(index)) continue;
      const part = intersect(cell.region, region);
      draft.pieces[number] ??= [];
      draft.pieces[number][index] = cropImage(pixels, relativeTo(keepOf(index), part));
      if (!owners.every((owner) => draft.runs[owner])) continue;
      pasteImage(joinPieces(cell, part, draft.pieces[number]), draft.image, relativeTo(region, part));
      draft.pieces[number] = [];
      steering?.onTile?.(relativeTo(region, part));
    }
  }

  async function takeTiles(): Promise<void> {
    while (waiting.length > 0) {
      await host().nextTurn();
      signal?.throwIfAborted();
      if (failed || waiting.length === 0) return;
      const next = steering?.pickTile?.(waiting.map((index) => relativeTo(region, keepOf(index)))) ?? 0;
      const [index] = waiting.splice(next, 1);
      const { pixels, ...tileRun } = await run("solveTile", {
        ...tileJob(image, recipe, tiles[index], keepOf(index)),
        isUnrounded: draft.image.data instanceof Float32Array,
      });
      if (failed || signal?.aborted) break;
      draft.runs[index] = tileRun;
      finishCells(index, pixels);
      done++;
      report();
    }
  }

  report();
  try {
    await Promise.all(Array.from({ length: atOnce }, takeTiles));
  } catch (error) {
    failed = true;
    throw error;
  }
  signal?.throwIfAborted();
}
