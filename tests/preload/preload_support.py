"""Running programs with the replacement for malloc, and without it."""

import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

PROGRAMS = Path(__file__).parent / "programs"
# Only a deadlock should take this long.
PATIENCE = int(os.environ.get("PRELOAD_PATIENCE", 120))

each_free_mode = pytest.mark.parametrize("mode", ["honour", "ignore"])


def scenarios(program):
    return re.findall(r"^SCENARIO\((\w+)\)", (PROGRAMS / f"{program}.c").read_text(), re.M)


def launch(*command, stdin="", cwd=None, status=0, **variables):
    """Runs a command with these variables and few others. A hang ends its children too."""
    environment = {"PATH": "/usr/bin:/bin", "LC_ALL": "C.UTF-8", **variables}
    words = [str(word) for word in command]
    with subprocess.Popen(
            words, env={name: str(value) for name, value in environment.items()}, cwd=cwd,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
            encoding="utf-8", errors="surrogateescape", start_new_session=True) as process:
        try:
            out, err = process.communicate(stdin, timeout=PATIENCE)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            pytest.fail(f"{words} hung: {process.communicate()[1][-2000:]}", pytrace=False)
    assert process.returncode == status, f"{words}\n{out[-2000:]}{err[-2000:]}"
    return subprocess.CompletedProcess(words, status, out, err)


def collections(result):
    """The kilobytes in use before and after each collection. Nothing else may be on stderr."""
    line = re.compile(r"tgc: #\d+ (?:full|quick): (\d+) KB -> (\d+) KB, .* ms\n")
    assert line.sub("", result.stderr) == ""
    return [(int(before), int(after)) for before, after in line.findall(result.stderr)]


def reclaimed(result):
    return sum(before - after for before, after in collections(result))
