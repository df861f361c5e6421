"""Describes a run: when, where, with what and how."""

from __future__ import annotations

import datetime
import math
import os
import platform
import re
from pathlib import Path

from bench import compiler
from bench.contest import Plan
from bench.results import BASELINES


def first_match(pattern: str, path: str) -> str:
    file = Path(path)
    match = re.search(pattern, file.read_text()) if file.exists() else None
    return match[1] if match else "unknown"


def machine() -> str:
    processor = first_match(r"model name\s*: (.*)", "/proc/cpuinfo")
    huge_pages = first_match(r"\[(\w+)\]", "/sys/kernel/mm/transparent_hugepage/enabled")
    gigabytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{processor}, {os.cpu_count()} cores, {gigabytes:.0f} GB, {platform.system()} "
        f"{platform.release().split('-')[0]} on {platform.machine()}, huge pages: {huge_pages}"
    )


def libraries(plan: Plan) -> str:
    used = [c.library for c in plan.contestants] + [w.library for w in plan.workloads]
    names = [" ".join(platform.libc_ver())]
    for package in dict.fromkeys(library.package for library in used if library):
        version = compiler.ask("dpkg-query", "-W", "-f=${Version}", package)
        names.append(f"{package} {version or '(version unknown)'}")
    return ", ".join(names)


def method(plan: Plan) -> str:
    parts = [
        f"medians of {plan.rounds} interleaved rounds at scale {plan.scale:g}",
        f"limits of {plan.limits.seconds:g} s and {plan.limits.megabytes:g} MB a run",
    ]
    if math.isfinite(plan.allowance):
        spared = " and ".join(map(str, BASELINES))
        parts.append(
            f"an older snapshot, other than {spared}, stops repeating a workload after "
            f"{plan.allowance:g} s"
        )
    return "; ".join(parts)


def describe(plan: Plan) -> dict[str, str]:
    return {
        "date": datetime.date.today().isoformat(),
        "machine": machine(),
        "load": f"{os.getloadavg()[0]:.2f} in the minute before the run",
        "compiler": f"{compiler.version()}, -O2",
        "libraries": libraries(plan),
        "method": method(plan),
    }
