import fcntl
import os

import pytest

from collector_support import NEWEST, STRICT, make_examples, run
from preload_support import PROGRAMS


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A folder with the library, tgc-run and the programs, built once for all the workers."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "preload"
    folder.mkdir(exist_ok=True)
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        make_examples(os.environ.get("PRELOAD_SRC", NEWEST), folder, "preload", "CC=gcc",
                      f"CFLAGS=-O2 -g {STRICT}")
        for source in PROGRAMS.glob("*.c"):
            if not (folder / source.stem).exists():
                # An optimiser would remove the leaks, and the compiler objects to the mistakes.
                run("gcc", "-O0", "-g", "-w", "-fno-builtin", "-pthread", source,
                    "-o", folder / source.stem)
    return folder


@pytest.fixture(scope="session")
def library(built):
    return built / "libtgc-preload.so"
