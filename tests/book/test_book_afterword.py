"""The afterword comes between the last chapter and the reference pages, with no number."""

import subprocess
import zipfile
from typing import Any

import pytest

import reader
from samples import snippet

CHAPTER = snippet("<<a.c>>=", "int a;")
AFTERWORD = "# Afterword\n\nRemember chapter 1.\n\n## Further\n\nRead about quaggas.\n"


@pytest.fixture
def book(small_book: Any) -> Any:
    small_book.write("chapters/afterword.md", AFTERWORD)
    return small_book


def test_it_has_a_page_in_the_contents_the_reading_order_and_the_search(book: Any) -> None:
    pages = book.build(CHAPTER)
    page = reader.page(pages / "afterword.html")
    assert page.title.get_text() == "Afterword · One Fell Sweep"
    assert page.find("a", string="chapter\N{NO-BREAK SPACE}1")["href"] == "01-small.html"
    neighbours = [link["href"] for link in page.find(class_="neighbours")("a")]
    assert neighbours == ["01-small.html", "glossary.html"]
    entries = page.find(class_="contents").select(":scope > li > a")
    assert [a.get_text().strip() for a in entries][:3] == ["1 Small 1", "Afterword", "Glossary"]
    assert "afterword.html#further" in (pages / "assets/passages.js").read_text()
    assert [path.name for path in pages.glob("afterword*")] == ["afterword.html"]


def test_it_is_in_the_epub(book: Any) -> None:
    book.build(CHAPTER, edition="epub")
    with zipfile.ZipFile(book.folder / "build/one-fell-sweep.epub") as epub:
        contents = reader.parse(epub.read("EPUB/nav.xhtml").decode().partition("?>")[2])
    titles = [link.get_text() for link in contents("a")]
    after = titles[titles.index("Chapter 1 Small 1") + 1:]
    assert after[:3] == ["Afterword", "Further", "Glossary"]


def test_it_is_in_the_pdf(book: Any) -> None:
    book.build(CHAPTER, edition="pdf")
    pdf = book.folder / "build/one-fell-sweep.pdf"
    text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)
    contents = next(page for page in text.split("\f") if "Contents" in page)
    assert contents.index("Small 1") < contents.index("Afterword") < contents.index("Glossary")
    assert text.index("int a;") < text.index("quaggas") < text.rindex("Glossary")


@pytest.mark.parametrize("extra, what", [
    (CHAPTER, "snippets"), ('![Words.](../book/figures/svg/block-life.svg "Caption")\n', "figures"),
])
def test_what_would_need_a_number_is_refused(book: Any, extra: str, what: str) -> None:
    book.write("chapters/afterword.md", f"{AFTERWORD}\n{extra}")
    complaint = book.attempt(CHAPTER).stderr
    assert complaint.startswith("chapters/afterword.md:") and f"can have no {what}" in complaint
