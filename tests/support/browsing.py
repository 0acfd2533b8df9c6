"""Working the local page in a browser, as a user does."""

import pytest

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright, from the test extra").expect
expect.set_options(timeout=120_000)

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def download(tab, name, folder):
    expect(link := tab.get_by_role("link", name=name)).not_to_have_attribute("aria-disabled", "true")
    with tab.expect_download() as coming:
        link.press("Enter")
    coming.value.save_as(path := folder / coming.value.suggested_filename)
    return path


def press(tab, name):
    button = tab.get_by_role("button", name=name, exact=True)
    expect(button).to_be_enabled()
    button.press("Enter")


def assert_fits_a_phone(tab):
    tab.set_viewport_size({"width": 360, "height": 700})
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
