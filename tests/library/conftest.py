"""The source as a tarball and as a clone, each built once and shared by all workers."""

import fcntl
import os
import shutil
from pathlib import Path

import pytest

from installing import ROOT, VERSION, run

# All that installing may use. There is no Python among them.
TOOLS = "make sh cc as ld ar cat chmod grep ln mkdir mv rm rmdir sed".split()


class Source:
    """A copy of the source, and the prefix that it was first installed under."""

    def __init__(self, tree, flags):
        self.tree, self.prefix = tree, tree.with_name(f"{tree.name} prefix")
        self.lib, self.path = self.prefix / "lib", tree.with_name("bin")
        self.command = ["make", "-C", tree, *flags]

    def make(self, *arguments):
        return run(*self.command, *arguments, PATH=self.path)


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Calls a function with the shared folder, unless some worker already has."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "library"
    folder.mkdir(exist_ok=True)

    def call(prepare):
        with open(folder / f"{prepare.__name__}.done", "a+") as record:
            fcntl.flock(record, fcntl.LOCK_EX)
            if not os.fstat(record.fileno()).st_size:
                prepare(folder)
                record.write("done")
        return folder

    return call


@pytest.fixture(scope="session")
def origin(once):
    """A repository in which the files of this checkout are committed as they stand."""
    def ignore(parent, names):
        return {"__pycache__"} | ({".git", "build", "node_modules"} if Path(parent) == ROOT
                                  else set())

    def commit(folder):
        shutil.copytree(ROOT, folder / "origin", ignore=ignore)
        git = ["git", "-C", folder / "origin", "-c", "user.name=A", "-c", "user.email=a@b.invalid"]
        for command in (["init"], ["add", "."], ["commit", "-m", "Everything"]):
            run(*git, *command)
        (folder / "bin").mkdir()
        for tool in TOOLS:
            (folder / "bin" / tool).symlink_to(shutil.which(tool))

    return once(commit) / "origin"


@pytest.fixture(scope="session")
def tarball(once, origin):
    source = Source(origin.with_name(f"tgc-{VERSION}"), [])

    def unpack(folder):
        run("make", "dist", cwd=origin)
        run("tar", "-xzf", origin / f"build/tgc-{VERSION}.tar.gz", cwd=folder)
        source.make("install", f"PREFIX={source.prefix}")

    once(unpack)
    return source


@pytest.fixture(scope="session")
def clone(once, origin):
    source = Source(origin.with_name("my clone"), ["CFLAGS=-O0"])

    def fetch(folder):
        run("git", "clone", origin.as_uri(), source.tree)
        source.make("install", f"PREFIX={source.prefix}")

    once(fetch)
    return source


@pytest.fixture(params=["tarball", "clone"])
def source(request):
    return request.getfixturevalue(request.param)
