import type { FileHandle } from "node:fs/promises";
import { stat } from "node:fs/promises";

/** Who may read a file. Nothing that is made from it is open to anyone else. Plain data. */
export interface Access {
  /** The permission bits that a file made from it may have. */
  mode: number;
  /** The group that those bits speak of. */
  gid: number;
}

const OWNER = 0o600;
const GROUP = 0o060;
const OTHERS = 0o006;
const READ = 0o444;

export function accessOfStatus({ mode, gid }: { mode: number; gid: number }): Access {
  const reading = mode & READ;
  // Whoever may read it may be let write, if the umask says so: a locked original does not lock its result.
  return { mode: OWNER | reading | (reading >> 1), gid };
}

/** What all of these files allow. Undefined if none is a plain file. */
export async function accessOf(...paths: string[]): Promise<Access | undefined> {
  const found = await Promise.all(paths.map((path) => stat(path).catch(() => undefined)));
  return narrowest(...found.map((status) => (status?.isFile() ? accessOfStatus(status) : undefined)));
}

export function narrowest(...accesses: (Access | undefined)[]): Access | undefined {
  const [first, ...others] = accesses.filter((access) => access !== undefined);
  if (!first) return undefined;
  const mode = others.reduce((all, one) => all & modeInGroup(one, first.gid), first.mode);
  return { mode, gid: first.gid };
}

/** The members of another group count as anybody. */
function modeInGroup({ mode, gid }: Access, group: number): number {
  return group === gid || mode & OTHERS ? mode : mode & ~GROUP;
}

/** Gives a new, empty file the source's group if that alone may read it, or else closes it to its own. */
export async function restrictGroup(file: FileHandle, access: Access): Promise<void> {
  const { mode, gid } = await file.stat();
  if (modeInGroup(access, gid) === access.mode) return;
  // A card's file system has neither groups nor modes to change.
  await file.chown(-1, access.gid).catch(() => file.chmod(mode & (OWNER | OTHERS)).catch(() => {}));
}
