export interface Point {
  x: number;
  y: number;
}

export interface Gesture {
  /** Where the pointer is, or the middle of two fingers, in the window. */
  at: Point;
  moved: Point;
  /** By what factor two fingers have parted. Undefined for one. */
  spread?: number;
}

export interface GestureListener {
  /** While it is not, the pointers are left to what lies within. */
  isActive?(): boolean;
  /** The first pointer has come down on `target`. Nothing should change yet: a finger may be about to scroll. */
  begin?(target: EventTarget | null, at: Point): void;
  /** If not, a second finger cancels the gesture. */
  takesPinches?: boolean;
  /** Whether the page scrolls under this finger. If so, it is followed only once it has clearly gone sideways. */
  sharesWithScrolling(): boolean;
  /** A mouse's press, or a step of a drag or a pinch. */
  step(gesture: Gesture): void;
  /** It is cancelled if the browser has taken the pointer for itself. */
  end?(isCancelled: boolean): void;
}

/** A finger goes sideways once it is this many CSS pixels across, and this many times as far across as down. */
const SIDEWAYS = { pixels: 10, ratio: 2 };

/** Where `target` shares with scrolling, its style must be `touch-action: pan-y`. */
export function onGesture(target: HTMLElement, listener: GestureListener): void {
  const pointers = new Map<number, Point>();
  /** Where a finger came down, until it is known not to scroll. */
  let undecided: Point | undefined;
  const grip = () => {
    const [a, b = a] = pointers.values();
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, span: Math.hypot(a.x - b.x, a.y - b.y) };
  };
  target.onpointerdown = (event) => {
    if (event.button !== 0 || listener.isActive?.() === false) return;
    if (!event.isPrimary && !listener.takesPinches) {
      pointers.clear();
      return listener.end?.(true);
    }
    const at = pointOf(event);
    target.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, at);
    undecided = undefined;
    if (pointers.size > 1) return;
    listener.begin?.(event.target, at);
    if (event.pointerType === "mouse") listener.step({ at, moved: { x: 0, y: 0 } });
    else if (listener.sharesWithScrolling()) undecided = at;
  };
  target.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return;
    if (undecided && !goesSideways(undecided, pointOf(event))) return;
    undecided = undefined;
    const from = grip();
    pointers.set(event.pointerId, pointOf(event));
    const to = grip();
    const spread = from.span > 0 && to.span > 0 ? to.span / from.span : undefined;
    listener.step({ at: to, moved: { x: to.x - from.x, y: to.y - from.y }, spread });
  };
  target.onpointerup = target.onpointercancel = (event) => {
    if (pointers.delete(event.pointerId) && pointers.size === 0)
      listener.end?.(event.type === "pointercancel");
  };
}

function goesSideways(from: Point, to: Point): boolean {
  return Math.abs(to.x - from.x) >= Math.max(SIDEWAYS.pixels, SIDEWAYS.ratio * Math.abs(to.y - from.y));
}

export function pointOf({ clientX, clientY }: MouseEvent): Point {
  return { x: clientX, y: clientY };
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
