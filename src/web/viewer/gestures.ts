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

/** Reports a press, and each step of a drag or a pinch. */
export function onGesture(target: HTMLElement, step: (gesture: Gesture) => void): void {
  const pointers = new Map<number, Point>();
  const grip = () => {
    const [a, b = a] = pointers.values();
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, span: Math.hypot(a.x - b.x, a.y - b.y) };
  };
  target.onpointerdown = (event) => {
    if (event.button !== 0) return;
    target.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pointOf(event));
    if (pointers.size === 1) step({ at: pointOf(event), moved: { x: 0, y: 0 } });
  };
  target.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return;
    const from = grip();
    pointers.set(event.pointerId, pointOf(event));
    const to = grip();
    const spread = from.span > 0 && to.span > 0 ? to.span / from.span : undefined;
    step({ at: to, moved: { x: to.x - from.x, y: to.y - from.y }, spread });
  };
  target.onpointerup = target.onpointercancel = (event) => pointers.delete(event.pointerId);
}

export function pointOf({ clientX, clientY }: MouseEvent): Point {
  return { x: clientX, y: clientY };
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
