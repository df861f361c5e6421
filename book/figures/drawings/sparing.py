"""Chapter 11: a collection that spares the old slabs."""

from __future__ import annotations

from typing import Sequence

from ..canvas import WIDTH, Canvas
from ..catalogue import figure
from ..errors import require
from ..sources import Sources

LEFT, RIGHT = 14, WIDTH - 14
SLAB = 92  # where a slab begins


@figure
def quick_collection(sources: Sources) -> Canvas:
    moments = sources.run("quick", 11)
    source, target = moments[0]["from"], moments[0]["to"]
    old = moments[0]["slabs"][:-1]
    whitened, marked, swept = (moment["slabs"][-1] for moment in moments)
    require(all(set(slab) == {"black"} for moment in moments for slab in moment["slabs"][:-1]),
            "the old slabs stay black")
    require(set(whitened) == {"white"}, "the young slab is whitened")
    require([cell for cell, colour in enumerate(marked) if colour == "black"] == [target],
            "only the block that an old one points to is marked")
    require(swept == [colour.replace("white", "freed") for colour in marked], "the rest are swept")
    canvas = Canvas(328)
    pitch = (RIGHT - SLAB - 4) / len(whitened)

    def x(cell: int) -> float:
        return SLAB + 2 + pitch * (cell + 0.5)

    def draw_slab(y: float, colours: Sequence[str], focus: int | None = None) -> None:
        canvas.stretch(SLAB, RIGHT, y, 34, "", "empty")
        for cell, colour in enumerate(colours):
            style = f"block {colour}" + " focus" * (cell == focus)
            canvas.box(x(cell), y, pitch - 4, 26, "", style)

    canvas.text(LEFT, 22, "old slabs", "title start")
    canvas.text(RIGHT, 22, "read from end to end", "stress end")
    canvas.arrow([(SLAB, 38), (RIGHT, 38)], "accent")
    canvas.text(LEFT, 84, "left\nblack", "note start")
    draw_slab(64, old[0])
    draw_slab(104, old[1], source)

    canvas.text(LEFT, 176, "a young slab", "title start")
    for row, (word, colours) in enumerate(
            (("whitened", whitened), ("marked", marked), ("swept", swept))):
        y = 207 + 45 * row
        canvas.text(LEFT, y, word, "note start")
        draw_slab(y, colours, target if word == "marked" else None)
    canvas.dot(x(source), 104, "accent")
    canvas.arrow([(x(source), 104), (x(source), 170), (x(target), 135), (x(target), 193)], "accent")
    canvas.text(RIGHT, 158, "a pointer from\nold to young", "stress end")
    return canvas
