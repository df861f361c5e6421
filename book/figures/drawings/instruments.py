"""Chapter 12: weak references, and two views of who holds what."""

from __future__ import annotations

import re

from ..canvas import WIDTH, Canvas
from ..catalogue import figure
from ..errors import require
from ..sources import Event, Sources

LEFT, RIGHT = 14, WIDTH - 14
OPTIMISED = ("-O2",)  # as the chapter builds them, since stale words would change the answers
CHAPTER = "chapters/12-seeing-the-heap.md"
EXAMPLES = "snapshots/12-seeing-the-heap/examples"
FIELD, TICKET, BLOCK = 58, 196, 364  # a field's width, and where the ticket and the block are


def draw_ticket(canvas: Canvas, title: str, moment: Event, block: str) -> None:
    """References on the left, the ticket in the middle, and its block on the right."""
    references = moment["references"]
    middle = 32 + 18 * (len(references) - 1)
    canvas.text(LEFT, 0, title, "title start")
    for row, reference in enumerate(references):
        y, stale = 32 + 36 * row, not reference["leads"]
        for column, field in enumerate(("number", "issue")):
            left = LEFT + FIELD * column
            style = "new" if field == "issue" and not stale else "root"
            canvas.stretch(left, left + FIELD, y, 28, str(reference[field]), style)
        canvas.arrow([(LEFT + 2 * FIELD, y), (TICKET - 1, middle + (y - middle) / 3)],
                     "dashed" if stale else "accent")
        if stale:
            canvas.text((LEFT + 2 * FIELD + TICKET) / 2, y - 11, "NULL", "note code")
    taken = moment["taken"]
    canvas.stretch(TICKET + FIELD, TICKET + 2 * FIELD, middle, 28, "" if taken else "NULL", "code")
    canvas.stretch(TICKET, TICKET + FIELD, middle, 28, str(moment["issue"]), "new" * taken)
    canvas.box(BLOCK, middle, 44, 32, block, "block letter" + " freed" * (not taken))
    if taken:
        canvas.dot(TICKET + 1.5 * FIELD, middle)
        canvas.arrow([(TICKET + 1.5 * FIELD, middle), (BLOCK - 23, middle)])


@figure
def weak_tickets(sources: Sources) -> Canvas:
    first, dead, again = moments = sources.run("tickets", 12)
    require([[each["leads"] for each in moment["references"]] for moment in moments]
            == [[1], [0], [0, 1]], "a reference leads to its own block, while that lives")
    numbers = {each["number"] for each in again["references"]}
    require(len(numbers) == 1 and not dead["taken"], "one ticket is handed in and issued again")
    canvas = Canvas(328)
    for left, title, fields in ((LEFT, "weak reference", ("number", "issue")),
                                (TICKET, f"ticket {min(numbers)}", ("issue", "block"))):
        canvas.text(left + FIELD, 20, title, "title")
        for column, field in enumerate(fields):
            canvas.text(left + FIELD * (column + 0.5), 38, field, "note")
    for y, title, moment, block in ((70, "A is alive", first, "A"),
                                    (148, "A dies, and the ticket is handed in", dead, "A"),
                                    (226, "It is issued again, for B", again, "B")):
        canvas.line([(LEFT, y - 17), (RIGHT, y - 17)], "faint")
        draw_ticket(canvas.group(0, y), title, moment, block)
    return canvas


def leaking_program(sources: Sources) -> str:
    """The snapshot has only the cured demo12.lisp, so the leaking one comes from the chapter."""
    found = re.search(r"^<<examples/demo12\.lisp>>=\n(.*?)^```", sources.read(CHAPTER), re.M | re.S)
    require(found, "chapter 12 defines examples/demo12.lisp")
    demo = found[1] if found else ""
    return demo + sources.read(f"{EXAMPLES}/suspect.lisp") + "(why (car result))\n"


@figure
def why_chain(sources: Sources) -> Canvas:
    chain = sources.run("why", 12, leaking_program(sources), OPTIMISED)
    kinds = [link["kind"] for link in chain]
    require(kinds == ["pair"] * 4 + ["function", "pair", "pair"] * 2 + ["pair"],
            "four pairs lead to two functions, and those to the list")
    require(chain[0]["from"] == "stack" and "holds" in chain[-1], "it runs from stack to list")
    require([chain[link].get("binds") for link in (2, 6, 9)] == ["result", "previous", "previous"],
            "the variables on the way are result and previous")
    canvas = Canvas(322)

    def top(place: float) -> float:
        return LEFT + 27 + (RIGHT - LEFT - 54) * place / 4

    for place, label in enumerate(["stack", *kinds[:4]]):
        canvas.box(top(place), 58, 54, 30, label, "block" if place else "root")
        if place:
            canvas.arrow([(top(place - 1) + 27, 58), (top(place) - 28, 58)])
    canvas.text(top(1.5), 24, "global environment", "note")
    canvas.line([(top(1) - 27, 39), (top(1) - 27, 35), (top(2) + 27, 35), (top(2) + 27, 39)])
    canvas.text(top(3), 24, chain[2]["binds"], "code")
    canvas.text(top(4), 24, "its value", "note")

    columns = (LEFT + 52, WIDTH / 2, RIGHT - 52)

    def turn(x: float, start: float, end: float, style: str) -> None:
        """Go from the end of one row to the start of the next."""
        between = (start + end) / 2 - 3
        canvas.line([(x, start), (x, between), (columns[0], between), (columns[0], between + 2)],
                    style)
        canvas.arrow([(columns[0], between), (columns[0], end - 1)], style)

    turn(top(4), 73, 110, "")
    for y, first, which in ((132, 4, "the last"), (212, 7, "the first")):
        notes = (which, "environment", chain[first + 2]["binds"])
        for column, (x, note) in enumerate(zip(columns, notes)):
            is_culprit = column == 2
            canvas.box(x, y, 104, 44, "", "block" + " new" * is_culprit)
            canvas.text(x, y - 8, kinds[first + column])
            canvas.text(x, y + 9, note, "code stress" if is_culprit else "note")
            if column:
                canvas.arrow([(columns[column - 1] + 52, y), (x - 53, y)])
        turn(columns[2], y + 22, y + 58, "accent")
    canvas.box(columns[0], 288, 104, 36, kinds[-1], "block focus")
    canvas.text(columns[0] + 64, 288, f"the list ({chain[-1]['holds']}), which should be dead",
                "stress start")
    return canvas


@figure
def heap_dump(sources: Sources) -> Canvas:
    dump = sources.output("portrait", 12, flags=OPTIMISED)
    blocks = {name: (label, colour) for name, label, colour
              in re.findall(r'^  "(\w+)" \[label="(.*?)", fillcolor=(\w+)', dump, re.M)}
    edges = {tail: (head, offset) for tail, head, offset
             in re.findall(r'^  "(\w+)" -> "(\w+)"(?: \[label=(\d+)\])?', dump, re.M)
             if tail in blocks or tail == "global"}
    chain = ["global"]
    while chain[-1] in edges and len(chain) <= len(blocks):
        chain.append(edges[chain[-1]][0])
    ring = [name for name in blocks if name not in chain]
    require([blocks[name][1] for name in chain[1:]] == ["black"] * 3, "a global holds three blocks")
    require([blocks[name][1] for name in ring] == ["white"] * 2
            and [edges[name][0] for name in ring] == ring[::-1], "two white blocks form a ring")
    canvas = Canvas(266)

    def draw_block(x: float, y: float, name: str) -> None:
        label, colour = blocks[name]
        canvas.box(x, y, 116 if "leaf" in label else 80, 34, label, f"block {colour}")

    canvas.box(112, 32, 80, 30, chain[0], "root")
    for row, (tail, head) in enumerate(zip(chain, chain[1:]), 1):
        y = 32 + 66 * row
        canvas.arrow([(112, y - (49 if tail in blocks else 51)), (112, y - 18)])
        if offset := edges[tail][1]:
            canvas.text(122, y - 35, offset, "note start")
        draw_block(112, y, head)
    for name, y, side in zip(ring, (98, 164), (1, -1)):
        x, start, end = 288 + 14 * side, y + 17 * side, y + 48 * side
        canvas.arrow([(x, start), (x + 6 * side, start + 10 * side),
                      (x + 6 * side, end - 12 * side), (x, end)])
        canvas.text(x + 17 * side, 131, edges[name][1], "note")
        draw_block(288, y, name)
    return canvas
