"""Chapter 14: standing in for malloc, and finding the roots of a stranger's program."""

from __future__ import annotations

from ..canvas import WIDTH, Canvas
from ..catalogue import figure
from ..sources import Sources

LEFT, RIGHT = 14, WIDTH - 14
MAP, PAGE = 134, 18  # where a mapping's pages begin, and the width of each
PAGES = {"w": "root", ".": "empty", "-": ""}  # written, never written, and passed over
MAPPINGS = [
    ("program’s code", "----"),
    ("program’s data", "ww.w"),
    ("our heap", "---------"),
    ("a region that it\nmapped itself", "ww.....w......"),
    ("library’s code", "------"),
    ("library’s data", ".ww"),
    ("stack", ".........www"),
]


@figure
def interposition(sources: Sources) -> Canvas:
    canvas = Canvas(280)
    left, right, middle, slot = 34, 286, 230, 48
    canvas.text(LEFT, 20, "the loader’s list, in order", "title start")
    canvas.arrow([(LEFT + 4, 38), (LEFT + 4, 266)])
    for top, bottom, name in ((38, 90, "the program"), (104, 156, "libtgc-preload.so"),
                              (170, 266, "libc.so")):
        canvas.stretch(left, right, (top + bottom) / 2, bottom - top, "", "empty")
        canvas.text(left + 10, top + 26, name, "start" + " code" * name.endswith(".so"))
    for y, function, style in ((64, "main", ""), (130, "malloc", "new focus"),
                               (196, "fopen", ""), (240, "malloc", "freed")):
        canvas.box(middle + 4, y, 76, 30, function, f"code {style}")
    edge = middle + slot - 6
    for y, tip in ((64, 123), (196, 137)):
        canvas.arrow([(edge, y), (edge + 56, y), (edge + 56, tip), (edge + 2, tip)], "accent")
        canvas.text(edge + 50, (y + tip) / 2, "calls\nmalloc", "stress start")
    canvas.text(right + 10, 240, "never reached", "note start")
    return canvas


@figure
def mappings(sources: Sources) -> Canvas:
    bottom = 32 + 38 * len(MAPPINGS)
    canvas = Canvas(bottom + 44)
    canvas.text(LEFT, 20, "mapping", "title start")
    canvas.text(MAP, 20, "its pages", "title start")
    for row, (name, pages) in enumerate(MAPPINGS):
        y = 52 + 38 * row
        canvas.text(LEFT, y, name, "start")
        if "-" in pages:
            canvas.stretch(MAP, MAP + PAGE * len(pages), y, 24, "", PAGES["-"])
            canvas.text(MAP + PAGE * len(pages) + 8, y, "passed over", "note start")
            continue
        for index, page in sorted(enumerate(pages), key=lambda each: each[1] == "w"):
            canvas.box(MAP + PAGE * (index + 0.5), y, PAGE, 24, "", PAGES[page])
    canvas.line([(LEFT, bottom + 4), (RIGHT, bottom + 4)], "faint")
    for x, page, meaning in ((LEFT, "w", "written, and scanned"), (200, ".", "never written")):
        canvas.stretch(x, x + PAGE, bottom + 24, 20, "", PAGES[page])
        canvas.text(x + PAGE + 8, bottom + 24, meaning, "note start")
    return canvas
