"""Compiles workloads for contestants, and only when something that went into them has changed."""

from __future__ import annotations

import functools
import hashlib
import os
import shlex
import subprocess
from collections.abc import Iterable
from pathlib import Path

from bench.lineup import BENCH, Contestant, Library, Mistake, Workload, lisp_source

CC = shlex.split(os.environ.get("CC") or "cc")


class DoesNotCompile(Exception):
    """Holds the compiler's messages."""


def ask(*command: str, text: str = "") -> str | None:
    """What a command prints, or None if it fails or is missing."""
    try:
        done = subprocess.run(command, input=text, capture_output=True, text=True)
    except OSError:
        return None
    return None if done.returncode else done.stdout.strip()


@functools.cache
def version() -> str:
    text = ask(*CC, "--version")
    if not text:
        raise Mistake(f"cannot run the compiler '{shlex.join(CC)}'")
    return text.splitlines()[0]


@functools.cache
def library_flags(library: Library | None) -> list[str]:
    if not library:
        return []
    found = library.link or ask("pkg-config", "--cflags", "--libs", library.pkg_config)
    flags = shlex.split(found or "")
    if not flags or not ask(*CC, *flags, "-E", "-", text=f"#include <{library.header}>\n"):
        raise Mistake(
            f"{library.package} and pkg-config are needed, but one is not installed."
            " 'make setup' installs what is missing."
        )
    return flags


def compile_to(target: Path, arguments: list[str], inputs: Iterable[Path]) -> Path:
    command = [*CC, "-O2", *arguments, "-o", str(target)]
    recipe = repr([version(), command, [path.read_bytes() for path in sorted(inputs)]])
    digest = hashlib.sha256(recipe.encode()).hexdigest()
    stamp = target.with_name(target.name + ".stamp")
    if target.exists() and stamp.exists() and stamp.read_text() == digest:
        return target
    target.parent.mkdir(parents=True, exist_ok=True)
    stamp.unlink(missing_ok=True)
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        raise DoesNotCompile(done.stderr.strip())
    stamp.write_text(digest)
    return target


def build_launcher(out: Path) -> Path:
    source = BENCH / "launch.c"
    return compile_to(out / "launch", [str(source)], [source, BENCH / "clock.h"])


def build(out: Path, contestant: Contestant, workload: Workload, pauses: bool = False) -> Path:
    out = out / "programs" / contestant.name
    source = BENCH / "workloads" / f"{workload.stem}.c"
    inputs = [source, *BENCH.rglob("*.h")]
    arguments = [str(source), "-Werror=implicit-function-declaration", *contestant.flags]
    arguments += workload.flags
    if folder := contestant.folder:
        collector = compile_to(
            out / "tgc.o",
            ["-c", str(folder / "tgc.c"), *contestant.flags],
            [*folder.glob("*.[ch]")],
        )
        inputs += [collector, *folder.glob("*.h")]
        arguments += [f"-I{folder}", str(collector), "-pthread"]
    if not contestant.declares("tgc_alloc_opt"):
        arguments.append("-DBENCH_NO_ALLOC_OPT")
    if workload.name == "lisp":
        inputs += [lisp_source(), *lisp_source().parent.glob("*.h")]
        arguments.append(f'-DBENCH_LISP="{lisp_source()}"')
    if pauses:
        arguments.append("-DBENCH_PAUSES")
    arguments += library_flags(workload.library) + library_flags(contestant.library)
    return compile_to(out / (workload.name + "-pauses" * pauses), arguments, inputs)
