"""The comparison, as a reader meets it in a real browser."""

import json
from urllib.parse import urlsplit
from urllib.request import url2pathname

from tests.export.browser import chromium


def test_the_report_is_offline_with_its_maps_side_by_side(mixed, tmp_path):
    def each(selector, what):
        return page.value(
            f"[...document.querySelectorAll({json.dumps(selector)})].map(e => {what})"
        )

    with chromium(tmp_path) as page:
        page.open(mixed.out / "comparison.html", width=1400)
        assert page.complaints() == [] and len(page.requests()) == 1
        assert page.text("h1") == "<b>Ash & Elm</b>" and each("script", "1") == []
        assert each("figcaption a", "e.innerText") == mixed.table["scenario"].tolist()[:4]
        assert "swamped" in page.text("#failed")
        assert each("#maps img", "e.naturalWidth > 0") == [True] * 4
        assert len(set(each("#maps img", "e.getBoundingClientRect().top")[:2])) == 1
        linked = {url2pathname(urlsplit(url).path) for url in each("#figures td a", "e.href")}
        assert linked == {str(path) for path in mixed.out.glob("*/report.html")}

        page.open(mixed.out / "comparison.html", width=400)
        assert page.value("document.documentElement.scrollWidth <= innerWidth")
