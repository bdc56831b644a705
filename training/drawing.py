"""Drawn scenes, for what a few photographs lack: print, signs, facades and overlapping shapes."""

import string
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .arrays import Array, Random, chance, log_uniform, soften

SIDE = 384
# Drawn at twice the size and reduced, so that edges fall between pixels.
CANVAS = 2 * SIDE
FONT_FOLDERS = ("dejavu", "liberation", "freefont")
# Roughly the frequencies of English.
LETTERS = list("eeeeetttaaaooiinnsshhrrddllcumwfgypbvkjxqz")


def find_fonts() -> list[Path]:
    fonts = sorted(font for name in FONT_FOLDERS for font in Path("/usr/share/fonts/truetype", name).glob("*.ttf"))
    if not fonts:
        raise SystemExit("no fonts to draw print with: install fonts-dejavu-core")
    return fonts


def word(rng: Random) -> str:
    if chance(rng, 0.1):
        return "".join(rng.choice(list(string.digits + ".,-"), rng.integers(1, 6)))
    letters = "".join(rng.choice(LETTERS, rng.integers(1, 10)))
    return letters.capitalize() if chance(rng, 0.15) else letters


def colour(rng: Random) -> Array:
    return np.clip(rng.uniform(0.02, 0.98) + rng.normal(0, rng.uniform(0, 0.25), 3), 0, 1).astype(np.float32)


def ink(rng: Random, fonts: list[Path]) -> Array:
    """Lines of print, as coverage from 0 to 1."""
    sheet = Image.new("L", (CANVAS, CANVAS))
    pen = ImageDraw.Draw(sheet)
    top, is_small = 0, chance(rng, 0.25)
    while top < CANVAS:
        points = int(log_uniform(rng, 14, 64) if chance(rng, 0.8) else log_uniform(rng, 64, 200))
        points = int(rng.integers(14, 26)) if is_small else points
        font = ImageFont.truetype(str(fonts[rng.integers(len(fonts))]), points)
        pitch, shouts = int(points * rng.uniform(1.1, 2.2)), chance(rng, 0.22)
        for _ in range(rng.integers(2, 16)):
            line = " ".join(word(rng) for _ in range(CANVAS // points // 2 + 1))
            pen.text((0, top), line.upper() if shouts else line, 255, font)
            top += pitch
    return np.asarray(sheet, np.float32) / 255


def bars(rng: Random) -> Array:
    """A bar code, a matrix code or a grid of windows, as coverage."""
    cells = int(log_uniform(rng, 20, 160))
    if chance(rng, 0.5):
        period = rng.integers(2, 7, 2)
        rows, columns = (np.arange(cells) % length < rng.integers(1, length) for length in period)
        pattern = np.outer(rows, columns) * rng.uniform(0.5, 1, (cells, cells))
    else:
        pattern = rng.random((cells if chance(rng, 0.5) else 5, cells)) < 0.5
    return cv2.resize(pattern.astype(np.float32), (CANVAS, CANVAS), interpolation=cv2.INTER_NEAREST)


def printed(rng: Random, coverage: Array) -> Array:
    if chance(rng, 0.65):
        paper = np.clip(rng.uniform(0.55, 1) + rng.normal(0, 0.03, 3), 0, 1).astype(np.float32)
        mark = paper * np.float32(rng.uniform(0.02, 0.4))
    else:
        paper, mark = colour(rng), colour(rng)
    return paper + coverage[..., None] * (mark - paper)


def leaves(rng: Random, photos: list[Array]) -> Array:
    """Shapes that hide each other, with sizes by a power law as in nature, some filled with a photograph."""
    source = photos[rng.integers(len(photos))]
    canvas = cv2.resize(source, (CANVAS, CANVAS))
    slant = rng.uniform(0, 180) if chance(rng, 0.5) else None
    least = log_uniform(rng, 4, 16)
    for _ in range(int(60000 / least ** 1.5)):
        size = min(200.0, least / np.sqrt(rng.uniform(1e-4, 1)))
        x, y = rng.uniform(0, CANVAS, 2)
        paint = source[rng.integers(source.shape[0]), rng.integers(source.shape[1])].tolist()
        shape = (x, y), (2 * size, 2 * size * log_uniform(rng, 0.04, 1))
        if slant is None:
            cv2.ellipse(canvas, (*shape, rng.uniform(0, 180)), paint, -1)
        else:
            corners = cv2.boxPoints((*shape, slant + 90 * int(rng.integers(2))))
            cv2.fillConvexPoly(canvas, corners.astype(np.int32), paint)
    texture = cv2.resize(photos[rng.integers(len(photos))], (CANVAS, CANVAS)).astype(np.float32)
    return (canvas + rng.uniform(0, 1) * (texture - soften(texture, 6))) / 255


def glazed(rng: Random, wall: Array, x: Array, y: Array) -> Array:
    """The wall with rows of framed windows, which are alike enough to pass for copies of a PSF."""
    pitch = log_uniform(rng, 30, 330) * np.array([1, rng.uniform(0.8, 2)])
    size, bar, panes = pitch * rng.uniform(0.35, 0.95, 2), pitch[0] * rng.uniform(0.02, 0.09), rng.integers(1, 4, 2)
    (column, across), (row, down) = np.divmod(x + 50, pitch[0]), np.divmod(y + 50, pitch[1])
    is_frame = (across % ((size[0] - bar) / panes[0]) < bar) | (down % ((size[1] - bar) / panes[1]) < bar)
    shades = rng.normal(1, rng.uniform(0, 0.5), (64, 64))[row.astype(int) % 64, column.astype(int) % 64]
    frame = np.full(3, rng.uniform(0.7, 1.1), np.float32) if chance(rng, 0.7) else colour(rng)
    window = np.where(is_frame[..., None], frame, colour(rng) * rng.uniform(0.1, 0.7) * shades[..., None])
    return np.where(((across < size[0]) & (down < size[1]))[..., None], window, wall)


def masonry(rng: Random, photos: list[Array]) -> Array:
    """Bricks, tiles or boards, seen at a slant. Their repeats look like the echoes of a shake."""
    height = log_uniform(rng, 8, 60)
    width = height * (log_uniform(rng, 1, 4) if chance(rng, 0.75) else CANVAS)
    y, x = np.mgrid[:CANVAS, :CANVAS].astype(np.float32)
    depth = 1 + rng.uniform(0, 0.4) * x / CANVAS + rng.uniform(0, 0.2) * y / CANVAS
    row, down = np.divmod(y / depth, height)
    column, across = np.divmod(x / depth + row * width / 2 * chance(rng, 0.6), width)
    shades = rng.normal(1, rng.uniform(0.02, 0.25), (128, 128))[row.astype(int) % 128, column.astype(int) % 128]
    is_joint = np.minimum(down, across) < rng.uniform(0.08, 0.3) * height
    wall = np.where(is_joint[..., None], colour(rng), colour(rng) * shades[..., None])
    wall = glazed(rng, wall * rng.uniform(0.3, 1), x / depth, y / depth) if chance(rng, 0.7) else wall
    photo = cv2.resize(photos[rng.integers(len(photos))], (CANVAS, CANVAS)).astype(np.float32) / 255
    is_wall = soften(cv2.resize(rng.normal(size=(4, 4)), (CANVAS, CANVAS)), 8) < rng.uniform(0, 1.5)
    return np.where(is_wall[..., None], wall + rng.uniform(0.2, 1) * (photo - soften(photo, 6)), photo)


def photographed(rng: Random, canvas: Array) -> Array:
    """The canvas at a slant and under uneven light, as 8-bit samples."""
    angle = rng.normal(0, 3) if chance(rng, 0.8) else rng.uniform(0, 360)
    turn = cv2.getRotationMatrix2D((SIDE, SIDE), angle, 1)
    turned = cv2.warpAffine(canvas.astype(np.float32), turn, (CANVAS, CANVAS), borderMode=cv2.BORDER_REFLECT)
    scene = cv2.resize(turned, (SIDE, SIDE), interpolation=cv2.INTER_AREA)
    if chance(rng, 0.7):
        shade = cv2.resize(rng.uniform(0.8, 1, (3, 3)), (SIDE, SIDE), interpolation=cv2.INTER_CUBIC)
        scene = scene * (shade + rng.uniform(0, 0.03) * soften(rng.normal(size=shade.shape), 0.8))[..., None]
    return (scene.clip(0, 1) * 255 + 0.5).astype(np.uint8)


def draw_print(rng: Random, fonts: list[Path]) -> Array:
    return photographed(rng, printed(rng, ink(rng, fonts) if chance(rng, 0.85) else bars(rng)))


def draw_shapes(rng: Random, photos: list[Array]) -> Array:
    return photographed(rng, leaves(rng, photos) if chance(rng, 0.4) else masonry(rng, photos))
