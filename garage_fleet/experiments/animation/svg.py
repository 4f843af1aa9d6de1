"""Draws a scene as an SVG that plays by itself. Its size grows with the moves, not the steps."""

from collections.abc import Iterable, Iterator

from garage_fleet.experiments.animation.scene import (
    INK,
    LANE,
    MARGIN,
    PARKED,
    REST,
    Scene,
    Sprite,
)
from garage_fleet.model.progress import tracked

_CELL = 100  # Browsers space the letters of very small fonts badly.
_PIXELS = 720


def animate(scene: Scene, speed: float) -> str:
    """Return the SVG of `scene` at `speed` steps a second, looping."""
    width, height = scene.floor.cols * _CELL, scene.floor.rows * _CELL
    unit = max(width, height) / 30  # The legend's height of letters.
    full_width, full_height = max(width, 17 * unit), height + 2 * unit
    scale = _PIXELS / max(full_width, full_height)
    loop = _Loop(scene.steps + REST * speed, speed)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {full_width:g} {full_height:g}" '
        f'width="{full_width * scale:.0f}" height="{full_height * scale:.0f}" '
        f'font-family="sans-serif" font-size="{_CELL * 0.3:g}" text-anchor="middle" fill="{INK}">',
        f'<rect width="100%" height="100%" fill="{LANE}"/>',
        *(
            f'<g transform="translate({_point(cell)})">{_box(colour, 0.02)}{_label(label)}</g>'
            for cell, colour, label in scene.tiles()
        ),
        *(_sprite(sprite, loop) for sprite in tracked(scene.sprites, "vehicles")),
        *_legend(scene, height + unit / 2, unit),
        "</svg>\n",
    ]
    return "\n".join(lines)


class _Loop:
    """Writes the timing of animations that all repeat together."""

    def __init__(self, steps: float, speed: float) -> None:
        self.steps = steps
        self._seconds = steps / speed

    def through(self, changes: Iterable[tuple[float, str]]) -> str:
        steps, values = zip(*changes, strict=True)
        shares = ";".join(f"{step / self.steps:.7g}" for step in steps)
        timing = f'dur="{self._seconds:.3f}s" repeatCount="indefinite"'
        return f'{timing} keyTimes="{shares}" values="{";".join(values)}"'

    def switching(self, attribute: str, changes: dict[int, str]) -> str:
        if len(changes) == 1:
            return ""
        timing = self.through(sorted(changes.items()))
        return f'<animate attributeName="{attribute}" calcMode="discrete" {timing}/>'


def _sprite(sprite: Sprite, loop: _Loop) -> str:
    first, last = sprite.waypoints[0], sprite.waypoints[-1]
    presence = {0: "none"} | {first.step: "inline"}
    if sprite.leaves is not None:
        presence[sprite.leaves] = "none"
    parts = [loop.switching("display", presence)]
    if len(sprite.waypoints) > 1:
        stops = {0: first.cell, **dict(sprite.waypoints)}
        path = [*stops.items(), (loop.steps, last.cell)]
        timing = loop.through((step, _point(cell)) for step, cell in path)
        parts.append(f'<animateTransform attributeName="transform" type="translate" {timing}/>')
    look = _box(sprite.colour, MARGIN) + _label(sprite.label)
    if 0 < sprite.requested < loop.steps:
        reveal = loop.switching("display", {0: "none", sprite.requested: "inline"})
        look = f'{_box(PARKED, MARGIN)}<g display="none">{reveal}{look}</g>'
    start = f'transform="translate({_point(first.cell)})" display="{presence[0]}"'
    return f"<g {start}>{''.join(parts)}{look}</g>"


def _legend(scene: Scene, top: float, unit: float) -> Iterator[str]:
    for index, (colour, meaning) in enumerate(scene.legend):
        yield (
            f'<g transform="translate({(0.5 + 8 * index) * unit:g} {top:g}) scale({unit / 100:g})">'
            f'<rect width="100" height="100" rx="15" fill="{colour}"/>'
            f'<text x="140" y="80" font-size="85" text-anchor="start">{meaning}</text></g>'
        )


def _point(cell: tuple[int, int]) -> str:
    return f"{cell[1] * _CELL} {cell[0] * _CELL}"


def _box(colour: str, margin: float) -> str:
    edge, side = f"{margin * _CELL:g}", f"{(1 - 2 * margin) * _CELL:g}"
    size = f'width="{side}" height="{side}"'
    return f'<rect x="{edge}" y="{edge}" {size} rx="{edge}" fill="{colour}"/>'


def _label(text: str) -> str:
    return f'<text x="{_CELL * 0.5:g}" y="{_CELL * 0.61:g}">{text}</text>' if text else ""
