"""Small chapters, and ways to tangle them."""

from pathlib import Path

import tangle

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted((ROOT / "chapters").glob("[0-9][0-9]-*.md"))


def block(*lines, fence="```", info="c"):
    """A fenced block and a blank line: three lines more than it is given."""
    return "\n".join([fence + info, *lines, fence, "", ""])


def snapshots(*texts):
    """Tangle the texts as chapters 1.md, 2.md and so on."""
    chapters = [tangle.parse_chapter(Path(f"{n}.md"), text) for n, text in enumerate(texts, 1)]
    return {
        stem: {name: tangle.render(lines) for name, lines in files.items()}
        for stem, files in tangle.tangle(chapters).items()
    }


def files(*blocks):
    return snapshots("".join(blocks))["1"]


def contents(folder):
    """The text of every file in the folder but the manifest."""
    paths = (p for p in Path(folder).rglob("*") if p.is_file() and p.name != tangle.MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_bytes().decode() for path in paths}


def stamps(folder):
    """Something that differs if any file in the folder is added, removed or rewritten."""
    paths = filter(Path.is_file, Path(folder).rglob("*"))
    return {str(path): (path.stat().st_ino, path.stat().st_mtime_ns) for path in paths}
