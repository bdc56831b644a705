import { readAsset } from "../assets.js";

interface MemoryExports {
  memory: WebAssembly.Memory;
  heapBase(): number;
}

const PAGE_BYTES = 65536;
const CACHE_LINE_BYTES = 64;
/** Zeros after each block, so that a kernel may load whole vectors past its end. */
const GUARD_BYTES = 64;
/** Each growth may set off a garbage collection, while pages that are never touched cost nothing. */
const LEAST_GROWTH_BYTES = 64 << 20;
/** Room for the packed weights of all the networks, which take 9 MB. */
const LASTING_BYTES = 10 << 20;

let compiled: WebAssembly.Module | undefined;
let instance: MemoryExports | undefined;
let top = 0;
/** What no scope frees lies under all the rest. */
const lasting = { planes: new Map<object, Plane>(), top: 0, end: 0 };
/** Memory from here on has never been handed out, so it is still zero. */
let untouched = 0;

/** A `scoped` call. What it allocates lies from `start` on. */
interface Scope {
  start: number;
  isOpen: boolean;
}

/** The innermost is last. */
const scopes: Scope[] = [];

/** This thread's instance of the picture module. `Exports` declares the kernels that the caller uses. */
export function kernels<Exports>(): Exports & MemoryExports {
  if (!instance) {
    compiled ??= new WebAssembly.Module(readAsset("picture.wasm"));
    instance = new WebAssembly.Instance(compiled).exports as unknown as MemoryExports;
    lasting.planes.clear();
    lasting.top = CACHE_LINE_BYTES * Math.ceil(instance.heapBase() / CACHE_LINE_BYTES);
    top = lasting.end = lasting.top + LASTING_BYTES;
    untouched = 0;
  }
  return instance as Exports & MemoryExports;
}

/** WASM memory never shrinks, so a thread that is done with it drops the whole instance, unless anything lives there. */
export function releaseMemory(): void {
  if (top === lasting.end) instance = undefined;
}

/** The offset of `bytes` zeroed bytes, which live until the enclosing `scoped` call returns. */
export function allocateBytes(bytes: number): number {
  const { memory } = kernels();
  const offset = Math.ceil(top / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
  const end = offset + bytes + GUARD_BYTES;
  const size = memory.buffer.byteLength;
  if (end > size) memory.grow(Math.ceil(Math.max(end - size, LEAST_GROWTH_BYTES) / PAGE_BYTES));
  if (offset < untouched) new Uint8Array(memory.buffer, offset, Math.min(end, untouched) - offset).fill(0);
  untouched = Math.max(untouched, end);
  top = end;
  return offset;
}

/** Runs synchronous `work`, then frees all that it allocated. */
export function scoped<Result>(work: () => Result): Result {
  kernels();
  const scope = { start: top, isOpen: true };
  scopes.push(scope);
  try {
    return work();
  } finally {
    top = scope.start;
    scope.isOpen = false;
    scopes.pop();
  }
}

/** A plane that is made once for its `key`, and outlives every scope. */
export function lastingPlane(key: object, make: () => Plane): Plane {
  const { memory } = kernels();
  const kept =
    lasting.planes.get(key) ??
    scoped(() => {
      const [{ width, height, length, offset }, start] = [make(), lasting.top];
      lasting.top += CACHE_LINE_BYTES * Math.ceil((4 * length) / CACHE_LINE_BYTES);
      if (lasting.top > lasting.end) throw new RangeError("the lasting planes have outgrown their room");
      new Uint8Array(memory.buffer).copyWithin(start, offset, offset + 4 * length);
      return new Plane(width, height, start);
    });
  lasting.planes.set(key, kept);
  return kept;
}

/** f32 samples in WASM memory, row by row with no padding. Starts as zeros. */
export class Plane {
  readonly width: number;
  readonly height: number;
  readonly length: number;
  readonly #offset: number;
  readonly #scope: Scope | undefined;
  #view: Float32Array | undefined;
  #layers: Plane[] = [];

  constructor(width: number, height = 1, offset = allocateBytes(4 * width * height)) {
    this.width = width;
    this.height = height;
    this.length = width * height;
    this.#offset = offset;
    this.#scope = scopes.findLast(({ start }) => start <= offset);
  }

  /** For the kernel bindings in this folder only. */
  get offset(): number {
    if (this.#scope?.isOpen === false) throw new Error("a plane was used after its scope had freed it");
    return this.#offset;
  }

  /** A view that any later allocation may detach: take it again afterwards. */
  get samples(): Float32Array {
    const { offset } = this;
    if (!this.#view?.length) this.#view = new Float32Array(kernels().memory.buffer, offset, this.length);
    return this.#view;
  }

  /** This plane as a stack of `count` planes, which share its memory. */
  layers(count: number): readonly Plane[] {
    if (this.#layers.length !== count) {
      const bytes = (4 * this.length) / count;
      this.#layers = Array.from(
        { length: count },
        (_, i) => new Plane(this.width, this.height / count, this.offset + i * bytes),
      );
    }
    return this.#layers;
  }

  /** `count` layers of `height` rows from the layer `first` on, as one stack that shares this plane's memory. */
  part(height: number, first: number, count = 1): Plane {
    return new Plane(this.width, count * height, this.offset + 4 * first * height * this.width);
  }

  copyFrom(other: Plane): void {
    this.samples.set(other.samples);
  }
}

/** f64 values that pass to or from a kernel through memory. */
export class Sums {
  readonly offset: number;
  readonly #count: number;

  constructor(count: number) {
    this.#count = count;
    this.offset = allocateBytes(8 * count);
  }

  get values(): Float64Array {
    return new Float64Array(kernels().memory.buffer, this.offset, this.#count);
  }
}

/** A stack of `count` copies of a plane. */
export function repeated(plane: Plane, count: number): Plane {
  const stack = new Plane(plane.width, count * plane.height);
  for (const layer of stack.layers(count)) layer.copyFrom(plane);
  return stack;
}

/** A copy in WASM memory of rows of this `width`. */
export function planeFrom(values: ArrayLike<number>, width: number, height = values.length / width): Plane {
  const plane = new Plane(width, height);
  plane.samples.set(values);
  return plane;
}

export function rowOf(values: ArrayLike<number>): Plane {
  return planeFrom(values, values.length, 1);
}

const tables = new Map<string, { width: number; samples: Float32Array }>();

/** A new copy of a plane that depends on its `name` alone, and so is made only once. They are kept, so they must be few and small. */
export function tabled(name: string, make: () => Plane): Plane {
  const table =
    tables.get(name) ??
    scoped(() => {
      const { width, samples } = make();
      return { width, samples: samples.slice() };
    });
  tables.set(name, table);
  return planeFrom(table.samples, table.width);
}
