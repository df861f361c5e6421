"""The API reference as a page of the booklet."""

import reader

API = """# API Reference

Start with `tgc_b`, and mind the [limits](faq.md#limits).

## Calls

### tgc_a, tgc_b

```c
int tgc_a(void);
```

`tgc_a` is like `tgc_c`.

### tgc_c

Frees a zebra.
"""


def test_names_lead_to_their_entries_and_other_pages_are_named(small_book):
    small_book.write("docs/api.md", API)
    pages = small_book.build("Text.\n")
    page = reader.page(pages / "api.html")
    assert [(a.get_text(), a["href"]) for a in page.select('main a[href^="#"]')] == [
        ("tgc_b", "#tgc_a-tgc_b"),
        ("tgc_a", "#tgc_a-tgc_b"), ("tgc_b", "#tgc_a-tgc_b"), ("tgc_c", "#tgc_c"),  # the overview
        ("tgc_c", "#tgc_c"),
    ]
    assert "limits (see docs/faq.md)" in page.main.get_text()
    assert page.select_one("pre .t").get_text() == "int"
    assert '"api.html#tgc_c", "title": "tgc_c", "text": "Frees a zebra."' in (
        pages / "assets/passages.js").read_text()
