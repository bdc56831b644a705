// Hough's votes for straight lines. An edge sample is three f32s: its place about the middle, and its normal in whole degrees.

function levelAt(plane: i32, width: i32, height: i32, x: f64, y: f64): f64 {
  const column = max(0, min(width - 1, i32(floor(x + 0.5))));
  return f64(load<f32>(plane + 4 * (max(0, min(height - 1, i32(floor(y + 0.5)))) * width + column)));
}

/** Lists the samples that rise by the `least` over two, and by under `plain` further from the middle. Returns their count. */
export function findEdgeSamples(
  plane: i32,
  width: i32,
  height: i32,
  middleX: f64,
  middleY: f64,
  least: f64,
  plain: f64,
  out: i32,
): i32 {
  const row = 4 * width;
  let count = 0;
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1, at = plane + y * row + 4; x < width - 1; x++, at += 4) {
      const falling = f64(load<f32>(at + row + 4) - load<f32>(at - row - 4));
      const rising = f64(load<f32>(at - row + 4) - load<f32>(at + row - 4));
      // Scharr's weights, whose directions are truer than Sobel's.
      const dx = (10 * f64(load<f32>(at + 4) - load<f32>(at - 4)) + 3 * (falling + rising)) / 16;
      const dy = (10 * f64(load<f32>(at + row) - load<f32>(at - row)) + 3 * (falling - rising)) / 16;
      const rise = sqrt(dx * dx + dy * dy);
      if (rise < least) continue;
      const outward = dx * (x - middleX) + dy * (y - middleY) < 0 ? -rise : rise;
      const across = dx / outward;
      const down = dy / outward;
      const near = levelAt(plane, width, height, x + 2 * across, y + 2 * down);
      if (!(abs(levelAt(plane, width, height, x + 4 * across, y + 4 * down) - near) < plain)) continue;
      store<f32>(out + 12 * count, f32(x - middleX));
      store<f32>(out + 12 * count, f32(y - middleY), 4);
      store<f32>(out + 12 * count++, f32(floor((Math.atan2(down, across) * 180) / Math.PI + 360.5)), 8);
    }
  }
  return count;
}

/** How far the sample lies along the normal at this whole `angle`. `normals` has a cosine and a sine for each. */
function distanceOf(edge: i32, normals: i32, angle: i32): f32 {
  return (
    load<f32>(edge) * load<f32>(normals + 8 * angle) + load<f32>(edge, 4) * load<f32>(normals + 8 * angle, 4)
  );
}

/** Each sample adds `weight` to the lines through it within `slack` degrees. `votes` has a row of `steps` for each degree. */
export function castVotes(
  edges: i32,
  count: i32,
  normals: i32,
  slack: i32,
  step: f32,
  weight: f32,
  votes: i32,
  steps: i32,
): void {
  for (let edge = edges; edge < edges + 12 * count; edge += 12) {
    for (let turn = -slack; turn <= slack; turn++) {
      const angle = (i32(load<f32>(edge, 8)) + turn) % 360;
      const column = i32(floor(inline.always(distanceOf(edge, normals, angle)) / step + 0.5));
      const at = votes + 4 * (angle * steps + column);
      if (column > 0) store<f32>(at, load<f32>(at) + weight);
    }
  }
}

/** Moves the samples that lie within `reach` and `slack` of a line from `edges` to `out`, and returns their count. */
export function takeEdgesOn(
  edges: i32,
  count: i32,
  normals: i32,
  angle: i32,
  distance: f32,
  slack: i32,
  reach: f32,
  out: i32,
): i32 {
  let taken = 0;
  for (let edge = edges; edge < edges + 12 * count; edge += 12) {
    const turn = ((i32(load<f32>(edge, 8)) - angle + 540) % 360) - 180;
    const isOn = abs(turn) <= slack && abs(distanceOf(edge, normals, angle) - distance) <= reach;
    const to = isOn ? out + 12 * taken++ : edge - 12 * taken;
    store<u64>(to, load<u64>(edge));
    store<u32>(to, load<u32>(edge, 8), 8);
  }
  return taken;
}
