"""A whole report, with hostile names, as a browser sees it."""

import base64
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import imuforge
from support import made_up

pytestmark = pytest.mark.slow

SCRIPT, MARKUP, FORMULA = "<script>alert(1)</script>", '"><img src=x onerror=f()>', "_$\\nope$ é\x01"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    shakes = {"<b>.acc": [SCRIPT], "left wrist.gyro": [MARKUP]}
    recordings = made_up.body(shakes, labels=(SCRIPT, MARKUP, FORMULA), seconds=12, subjects=("</p>", "&amp;"))
    recordings.append(replace(recordings[0], label=None, source="<iframe>"))
    path = tmp_path_factory.mktemp("report") / "report.html"
    return imuforge.write_report(recordings, path, imuforge.TrainOptions(model="lda")).path


@pytest.fixture
def visit(browser):
    """Opens a file, and gives the tab, the other things that it asked for, and all that it complained of."""

    def visit(path):
        tab, requests, complaints = browser.new_page(offline=True), [], []
        tab.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            tab.on(event, lambda what: complaints.append(str(what)))
        tab.goto(path.as_uri())
        return tab, [url for url in requests if url != path.as_uri() and not url.startswith("data:")], complaints

    return visit


def test_the_page_opens_offline_with_every_picture_and_no_complaint(report, visit):
    tab, requests, complaints = visit(report)
    widths = tab.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert (requests, complaints) == ([], [])
    assert len(widths) >= 17 and min(widths) > 300
    assert tab.locator("h2").first.inner_text() == "Verdict"
    assert tab.locator("script, iframe, b, [onerror]").count() == 0
    words = tab.locator("body").text_content()
    assert all(name in words for name in (SCRIPT, MARKUP, "</p>", "&amp;", "<b>.acc", "<iframe>"))


def test_the_browser_would_notice_a_request_and_an_error(tmp_path, visit):
    path = made_up.write(tmp_path / "faulty.html", '<img src="absent.png"><script>absent()</script>')
    _, requests, complaints = visit(path)
    assert requests == [(tmp_path / "absent.png").as_uri()]
    assert any("absent is not defined" in complaint for complaint in complaints)


def test_names_stay_text_in_the_plots_which_refer_to_nothing_outside(report):
    pictures = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', report.read_text("utf-8"))
    elements = [element for svg in pictures for element in ElementTree.fromstring(base64.b64decode(svg)).iter()]
    assert {SCRIPT, MARKUP, FORMULA.replace("\x01", " ")} <= {element.text for element in elements}
    assert not [element for element in elements if element.tag.endswith(("script", "img"))]
    links = [value for element in elements for name, value in element.items() if name.endswith("href")]
    assert links and all(link.startswith(("#", "data:")) for link in links)
