"""Draws a scene as a GIF. To bound memory and time, a large one gets fewer frames a second."""

import math
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from garage_fleet.experiments.animation.scene import INK, LANE, MARGIN, PARKED, REST, Scene
from garage_fleet.model.progress import tracked

_FLOOR_PIXELS = 560
_MIN_CELL, _MIN_LABELLED_CELL, _MAX_CELL = 3, 24, 64
_LEGEND_HEIGHT, _LEGEND_COLUMN = 28, 110
_FRAME_MS, _LONGEST_FRAME_MS = 50, 60_000
_MAX_TOTAL_PIXELS = 200_000_000  # Pillow holds all frames in memory, at a byte a pixel.
_MAX_TOTAL_SPRITES = 15_000_000  # Over all frames. Each takes a few microseconds to draw.


def save(path: Path, scene: Scene, speed: float) -> None:
    """Write the GIF of `scene` at `speed` steps a second, looping."""
    painter, steps = _Painter(scene), scene.steps
    milliseconds = 1000 * steps / speed
    most = min(
        _MAX_TOTAL_PIXELS // math.prod(painter.size), _MAX_TOTAL_SPRITES // (len(scene.sprites) + 1)
    )
    moving = min(math.ceil(milliseconds / _FRAME_MS), most)
    times = [steps * frame / moving for frame in range(moving)]
    # A GIF counts time in hundredths of a second.
    delay = min(max(round(milliseconds / max(moving, 1), -1), _FRAME_MS), _LONGEST_FRAME_MS)
    frames = map(painter.frame, tracked([*times, steps], "frames"))
    next(frames).save(
        path,
        format="GIF",
        save_all=True,
        append_images=frames,
        duration=[delay] * moving + [1000 * REST],
        loop=0,
        optimize=True,
    )


class _Painter:
    def __init__(self, scene: Scene) -> None:
        rows, cols = scene.floor.rows, scene.floor.cols
        self._scene = scene
        self._cell = min(max(_FLOOR_PIXELS // max(rows, cols), _MIN_CELL), _MAX_CELL)
        self._font = ImageFont.load_default(max(self._cell * 0.36, 10))
        self._legend_font = ImageFont.load_default(14)
        self._legend_middle = rows * self._cell + _LEGEND_HEIGHT // 2
        self._stamps: dict[tuple[str, str, float], Image.Image] = {}
        width = max(cols * self._cell, (len(scene.legend) + 1) * _LEGEND_COLUMN)
        self.size = width, rows * self._cell + _LEGEND_HEIGHT
        self._background = self._draw_background()

    def frame(self, time: float) -> Image.Image:
        image = self._background.copy()
        for sprite in self._scene.sprites:
            # A plan that breaks the rules may send a shuttle further than Pillow can count.
            if sprite.is_there(time) and self._in_view(at := sprite.position(time)):
                look = (sprite.colour, sprite.label) if time >= sprite.requested else (PARKED, "")
                self._stamp(image, at, *look, MARGIN)
        corner = self.size[0] - 8, self._legend_middle
        ImageDraw.Draw(image).text(corner, f"step {int(time)}", INK, self._legend_font, "rm")
        return image.quantize(128, Image.Quantize.FASTOCTREE)

    def _in_view(self, at: tuple[float, float]) -> bool:
        return -1 < at[0] < self._scene.floor.rows and -1 < at[1] < self._scene.floor.cols

    def _draw_background(self) -> Image.Image:
        image = Image.new("RGB", self.size, LANE)
        for cell, colour, label in self._scene.tiles():
            self._stamp(image, cell, colour, label, 0.02)
        draw, middle = ImageDraw.Draw(image), self._legend_middle
        for index, (colour, meaning) in enumerate(self._scene.legend):
            left = 8 + index * _LEGEND_COLUMN
            draw.rounded_rectangle((left, middle - 7, left + 14, middle + 7), 2, colour)
            draw.text((left + 20, middle), meaning, INK, self._legend_font, "lm")
        return image

    def _stamp(
        self, image: Image.Image, at: tuple[float, float], colour: str, label: str, margin: float
    ) -> None:
        """Draw a box in the cell at this row and column. Each look is drawn once, then pasted."""
        cell, look = self._cell, (colour, label, margin)
        if look not in self._stamps:
            self._stamps[look] = Image.new("RGBA", (cell, cell))
            draw, edge = ImageDraw.Draw(self._stamps[look]), round(margin * cell)
            far = cell - 1 - max(edge, 1)
            draw.rounded_rectangle((edge, edge, far, far), edge, colour)
            if cell >= _MIN_LABELLED_CELL:
                draw.text((cell / 2, cell / 2), label, INK, self._font, "mm")
        image.paste(
            self._stamps[look], (round(at[1] * cell), round(at[0] * cell)), self._stamps[look]
        )
