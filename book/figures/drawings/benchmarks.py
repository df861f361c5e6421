"""Speed and memory against Boehm's collector, from the benchmarks' results."""

from __future__ import annotations

from bench.results import BOEHM, HELPED, THREADED, Figure, Results, Status, divide, load
from bench.tables import FAILURES, number

from ..bars import Bar, bar_chart
from ..canvas import Canvas
from ..catalogue import figure
from ..errors import FigureError, require
from ..sources import ROOT, Sources

RESULTS = "bench/results.json"
HEAPS = {6: "6: table", 7: "7: first fit", 8: "8: buddies", 9: "9: slabs"}
TITLES = {"seconds": "speed, with Boehm’s collector as 1",
          "megabytes": "peak memory, with Boehm’s collector as 1"}


def read_results(sources: Sources) -> Results:
    for module in ("results", "tables"):
        sources.read(f"bench/{module}.py")  # they shape the chart too
    try:
        sources.read(RESULTS)
        results = load(ROOT / RESULTS)
    except (FigureError, ValueError, KeyError, TypeError) as error:
        raise FigureError(f"{error}; 'make bench' writes {RESULTS}") from error
    require(BOEHM in results.contestants, "Boehm's collector was measured")
    return results


def snapshot(results: Results, chapter: int) -> str:
    found = [name for name in results.snapshots if int(name[:2]) == chapter]
    require(found, f"chapter {chapter} was measured; 'make bench' measures every chapter")
    return found[0]


def status(results: Results, name: str, workload: str) -> Status:
    entry = results.entry(name, workload)
    return entry.status if entry else Status.NOT_APPLICABLE


def excuse(results: Results, name: str, workload: str) -> str:
    own = status(results, name, workload)
    if own is Status.OK:
        return "Boehm’s did not finish"
    return f"{'did not finish: ' if own in FAILURES else ''}{own.value}"


def compare(results: Results, series: dict[str, str], subject: str, measure: Figure,
            mean: bool = False) -> Canvas:
    """`series` gives each contestant's label. A workload that none of them runs is left out."""
    workloads = [w for w in results.workloads
                 if any(status(results, name, w) in (Status.OK, *FAILURES) for name in series)]
    groups: dict[str, list[Bar]] = {workload: [] for workload in workloads}
    for name, label in series.items():
        style = "new" if name == subject else ""
        top, bottom = (BOEHM, name) if measure == "seconds" else (name, BOEHM)
        ratios = {w: results.ratio(top, bottom, w, measure) for w in workloads}
        for workload, ratio in ratios.items():
            words = number(ratio) if ratio else excuse(results, name, workload)
            groups[workload].append(Bar(label, ratio, words, style))
        if mean:
            ratio = results.mean_ratio(top, bottom, measure)
            star = "" if all(ratios.values()) or not ratio else "*"
            words = star + number(ratio) if ratio else "finished nothing"
            groups.setdefault("mean", []).append(Bar(label, ratio, words, style))
    footnote = "The mean is geometric." if mean else ""
    if any("*" in bar.words for bar in groups.get("mean", [])):
        footnote += " * Leaves out the missing bars."
    return bar_chart(TITLES[measure], groups, footnote)


def heaps(sources: Sources, measure: Figure) -> Canvas:
    results = read_results(sources)
    series = {snapshot(results, chapter): label for chapter, label in HEAPS.items()}
    return compare(results, series, snapshot(results, max(HEAPS)), measure)


def final(sources: Sources, measure: Figure) -> Canvas:
    results = read_results(sources)
    series = {snapshot(results, chapter): f"chapter {chapter}" for chapter in (11, 10)}
    series |= {"malloc": "malloc", "mimalloc": "mimalloc"}
    return compare(results, series, snapshot(results, 11), measure, mean=True)


@figure
def heaps_speed(sources: Sources) -> Canvas:
    return heaps(sources, "seconds")


@figure
def heaps_memory(sources: Sources) -> Canvas:
    return heaps(sources, "megabytes")


@figure
def final_speed(sources: Sources) -> Canvas:
    return final(sources, "seconds")


@figure
def final_memory(sources: Sources) -> Canvas:
    return final(sources, "megabytes")


@figure
def thread_speed(sources: Sources) -> Canvas:
    results = read_results(sources)
    ours = next((name for name in results.snapshots if int(name[:2]) == 13), "")

    def bar(label: str, name: str, workload: str, threads: int) -> Bar:
        yardstick = results.figure(BOEHM, THREADED[threads], "seconds")
        ratio = divide(yardstick, results.figure(name, workload, "seconds"))
        measured = results.entry(name, workload)
        why_not = excuse(results, name, workload) if measured else "not measured"
        return Bar(label, ratio, number(ratio) if ratio else why_not, "new" * (name == ours))

    groups = {
        word: [bar("1 marker", ours, THREADED[threads], threads),
               bar("2 markers", ours, HELPED[threads], threads),
               *(bar(name, name, THREADED[threads], threads) for name in ("malloc", "mimalloc"))]
        for threads, word in ((2, "two"), (8, "eight"))
    }
    return bar_chart("speed by number of threads, with Boehm’s as 1", groups)
