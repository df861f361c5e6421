"""The names of the real book's chapters, and pieces for making small ones."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CHAPTERS = sorted(path.stem for path in ROOT.glob("chapters/[0-9][0-9]-*.md"))
WITH_CODE = CHAPTERS[1:]
READING = ["index", *CHAPTERS, "afterword", "api", "glossary", "code-index"]
HOSTILE = '</script><img src=x onerror="window.hacked=1"> &amp; a<b && c>d <!-- ]]>'


def snippet(header, body=""):
    return f"```c\n{header}\n{body}{chr(10) * bool(body)}```\n\n"


def function(name, *statements):
    return "\n".join(["", f"int {name}(int x) {{", *(f"  {each}" for each in statements), "}"])


def snapshot(stem):
    folder = ROOT / "snapshots" / stem
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def hostile_chapter():
    return (
        f"## Zebra `{HOSTILE}`\n\nA **quagga `<b>&`** says `{HOSTILE}`.\n\n"
        + snippet("<<a.c>>=", f"/* zebra {HOSTILE} */\n<<x & \"y\" <i> z>>")
        + snippet("<<x & \"y\" <i> z>>=", "int a = 1 < 2 & 3;")
        + f"```console\n$ echo '{HOSTILE}'\n{HOSTILE}\n```\n\n```text\n{HOSTILE}\n```\n"
    )
