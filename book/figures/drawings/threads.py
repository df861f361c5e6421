"""Chapter 13: stopping threads, and keeping them out of each other's way."""

from __future__ import annotations

from string import ascii_uppercase

from ..canvas import WIDTH, Canvas
from ..catalogue import figure
from ..errors import require
from ..sources import Event, Sources

LEFT, RIGHT = 14, WIDTH - 14
THREADED = ("-O0", "-pthread")
SLABS = "##..#.#.  .###..#.  #..##..#  #...#.##"  # a block is #, and a hole is a dot
CELL = 17
ENTRY = 22  # of a work list


@figure
def stop_the_world(sources: Sources) -> Canvas:
    canvas = Canvas(420)
    collector, threads = 222, (88, 356)

    def work(x: float, top: float, bottom: float, label: str, style: str = "") -> None:
        canvas.box(x, (top + bottom) / 2, 92 if x == collector else 60, bottom - top, label, style)

    def message(thread: float, y: float, label: str, outwards: bool) -> None:
        side = 1 if thread > collector else -1
        ends = [(collector + 47 * side, y), (thread - 31 * side, y)]
        canvas.arrow(ends if outwards else ends[::-1], "accent" if outwards else "")
        canvas.text((ends[0][0] + ends[1][0]) / 2, y - 10, label, "stress" if outwards else "note")

    for phase, (top, bottom) in enumerate(((72, 186), (186, 346), (346, 406)), 1):
        canvas.line([(LEFT, top), (RIGHT, top)], "faint")
        canvas.text(LEFT + 17, (top + bottom) / 2, f"phase\n{phase}", "note")
    canvas.text(collector, 20, "collector", "title")
    for top, bottom, label, style in (
            (36, 72, "runs", ""), (72, 112, "waits", "empty"), (186, 290, "waits", "empty"),
            (112, 186, "clears the\nmarks, scans\nits own roots", "new"),
            (290, 346, "marks", "new"), (346, 406, "calls\ndestructors,\nand sweeps", "new")):
        work(collector, top, bottom, label, style)
    for thread, stopped, turn in zip(threads, (100, 112), (200, 245)):
        canvas.text(thread, 20, "thread", "title")
        work(thread, stopped, 346, "", "freed")
        canvas.text(thread, 149, "stands\nstill", "note")
        work(thread, 36, 72, "runs")
        work(thread, 72, stopped, "stops")
        work(thread, turn, turn + 45, "scans\nitself", "root")
        work(thread, 346, 406, "runs")
        message(thread, 72, "signal", True)
        message(thread, stopped, "report", False)
        message(thread, 186, "scan", True)
        message(thread, turn + 45, "report", False)
        message(thread, 346, "go", True)
    return canvas


def draw_slab(canvas: Canvas, left: float, y: float, tags: str, before: str = "") -> None:
    """Blocks that were not there `before` are new."""
    canvas.stretch(left - 2, left + CELL * len(tags) + 2, y, 32, "", "empty")
    for cell, (tag, was) in enumerate(zip(tags, before or tags)):
        style = "freed" if tag == "." else "new" * (was == ".")
        canvas.box(left + CELL * (cell + 0.5), y, CELL - 3, 24, "", f"block {style}")


def draw_hand(canvas: Canvas, left: float, title: str, hand: Event) -> None:
    bits: str = hand["free"]
    before = SLABS.split()[hand["line"]]
    dealt = [cell for cell, was in enumerate(before) if was != hand["tags"][cell]]
    require(bits == hand["tags"].translate(str.maketrans("#.", "01")),
            "a hand has a bit set for each cell that is still free")
    require(bool(dealt) and dealt[-1] < bits.index("1"), "it has dealt the lowest cells first")
    cursor = left + CELL * (bits.index("1") + 0.5)
    canvas.text(left + CELL * len(bits) / 2, 20, title, "title")
    canvas.text(cursor, 48, "next to be dealt", "note")
    canvas.arrow([(cursor, 59), (cursor, 79)], "accent")
    for cell, bit in sorted(enumerate(bits), key=lambda each: each[1]):
        canvas.box(left + CELL * (cell + 0.5), 91, CELL, 22, bit, "empty" * (bit == "0"))
    draw_slab(canvas, left, 130, hand["tags"], before)
    canvas.brace(left + CELL * dealt[0], left + CELL * (dealt[-1] + 1), 150, "dealt", "stress")


@figure
def hands(sources: Sources) -> Canvas:
    slabs = sources.run("hands", 13, SLABS, THREADED)
    held, listed = slabs[:2], slabs[2:]
    require(sorted(slab["line"] for slab in slabs) == list(range(len(SLABS.split()))),
            "each slab is in one hand or on the list")
    canvas = Canvas(312)
    lefts, width = (84, 248), CELL * len(held[0]["free"])
    canvas.text(LEFT, 91, "free", "code start")
    canvas.text(LEFT, 130, "slab", "note start")
    for left, title, hand in zip(lefts, ("one thread’s hand", "another’s"), held):
        draw_hand(canvas, left, title, hand)

    canvas.line([(LEFT, 208), (RIGHT, 208)], "accent")
    canvas.text(RIGHT, 195, "no lock needed", "note end")
    canvas.text(RIGHT, 221, "behind the lock", "stress end")
    canvas.text(LEFT, 238, "the size class’s list", "title start")
    canvas.box(LEFT + 16, 274, 32, 28, "", "")
    canvas.dot(LEFT + 16, 274)
    for tail, left, slab in zip((LEFT + 16, lefts[0] + width + 2), lefts, listed):
        canvas.arrow([(tail, 274), (left - 3, 274)])
        draw_slab(canvas, left, 274, slab["tags"])
    return canvas


@figure
def work_sharing(sources: Sources) -> Canvas:
    before, given, taken = moments = sources.run("crew", 13, flags=THREADED)
    half = len(before["first"]) // 2
    require(not before["pile"] and not before["second"], "at first, one marker has all the work")
    require(given["pile"] + given["first"] == before["first"] and len(given["pile"]) == half,
            "the oldest half goes to the pile")
    require(taken["pile"] + taken["second"] == given["pile"] and len(taken["second"]) == half // 2,
            "the second marker takes half of the pile")
    canvas = Canvas(274)
    lists = {"first": (LEFT + 3, 2 * half, "first marker"), "pile": (212, half, "the pile"),
             "second": (RIGHT - 3 - 3 * ENTRY, 3, "second")}
    rows = (72, 158, 244)
    for name, (left, room, title) in lists.items():
        canvas.text(left + ENTRY * room / 2, 20, title, "title")
        for y, moment in zip(rows, moments):
            canvas.stretch(left - 3, left + ENTRY * room + 3, y, 34, "", "empty")
            for place, block in enumerate(moment[name]):
                canvas.box(left + ENTRY * (place + 0.5), y, ENTRY - 3, 26, ascii_uppercase[block],
                           "block grey")

    def x(name: str, place: float) -> float:
        return lists[name][0] + ENTRY * place

    def move(left: float, right: float, y: float, to: float) -> None:
        canvas.line([(left, y + 21), (left, y + 26), (right, y + 26), (right, y + 21)], "accent")
        start = (left + right) / 2
        canvas.arrow([(start, y + 26), (start, y + 62), (to, y + 26), (to, y + 68)], "accent")

    canvas.text(LEFT, 44, "oldest", "note start")
    canvas.text(x("first", 2 * half) + 3, 44, "newest", "note end")
    canvas.text(x("second", 1.5), rows[0], "hungry", "note")
    canvas.text(x("second", 1.5), rows[1], "hungry", "note")
    move(x("first", 0), x("first", half), rows[0], x("pile", half / 2))
    canvas.text(RIGHT, 108, "gives the oldest half", "stress end")
    move(x("pile", half / 2), x("pile", half), rows[1], x("second", half / 4))
    canvas.text(x("pile", half / 2) - 6, 203, "takes half of the pile", "stress end")
    return canvas


@figure
def marking_batch(sources: Sources) -> Canvas:
    events = sources.run("batch", 13, flags=THREADED)
    blocks = [event["words"] for event in events if "words" in event]
    asked = [event for event in events if "block" in event or "tag" in event]
    names = list(dict.fromkeys(event["block"] for event in asked if "block" in event))
    tags = [event for event in asked if "tag" in event]
    gathered, black, work = (next(event[key] for event in events if key in event)
                             for key in ("gathered", "black", "work"))
    words = [word for block in blocks for word in block]
    require(len(names) == len(blocks) and asked[-len(tags):] == tags,
            "all the blocks are asked for before any tag")
    require(gathered == [word for word in words if isinstance(word, str)], "pointers are kept")
    require([tag["tag"] for tag in tags] == gathered == black, "each tag is fetched, and marked")
    require(work == [tag["tag"] for tag in tags if not tag["marked"] and not tag["leaf"]],
            "the white blocks that are not leaves go on the work list")

    canvas = Canvas(322)
    rows, word_width, first = (52, 138, 208, 288), 20, 128
    passes = ("1. Ask for\nthe blocks.", "2. Copy out\nthe pointers.", "3. Ask for\ntheir tags.",
              "4. Mark them,\nand fill the\nwork list.")
    for y, title in zip(rows, passes):
        canvas.text(LEFT, y, title, "title start")
    origins = {}
    for place, (name, block) in enumerate(zip(names, blocks)):
        left = first + place * (word_width * len(block) + 9)
        canvas.text(left + word_width * len(block) / 2, 22, name, "title")
        canvas.box(left + word_width * len(block) / 2, rows[0], word_width * len(block) + 2, 36,
                   "", "block grey")
        for offset, word in enumerate(block):
            x = origins[word] = left + word_width * (offset + 0.5)
            canvas.box(x, rows[0], word_width - 3, 22, str(word), "" if word in black else "empty")
    xs = [first + 29 + 50 * place for place in range(len(tags))]
    canvas.stretch(xs[0] - 22, xs[-1] + 22, rows[3], 36, "", "empty")
    for x, tag in zip(xs, tags):
        name, origin = tag["tag"], origins[tag["tag"]]
        canvas.arrow([(origin, rows[0] + 18), (origin, rows[0] + 46), (x, rows[1] - 44),
                      (x, rows[1] - 13)])
        canvas.box(x, rows[1], 24, 24, name, "")
        canvas.arrow([(x, rows[1] + 12), (x, rows[2] - 14)], "accent")
        state = "black" if tag["marked"] else "white"
        canvas.box(x, rows[2], 44, 26, "leaf" if tag["leaf"] else state, state)
        if name in work:
            to = xs[0] + 50 * work.index(name)
            canvas.arrow([(x, rows[2] + 13), (x, rows[2] + 40), (to, rows[3] - 48),
                          (to, rows[3] - 19)])
            canvas.box(to, rows[3], 36, 26, name, "block grey")
    return canvas
