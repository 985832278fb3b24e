import os
import shutil

import pytest

from tests.taktline.views.samples import saved

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")


@pytest.fixture(scope="module")
def browser():
    executable = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if executable is None:
        give_up = pytest.fail if os.environ.get("TAKTLINE_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up("The browser tests need Chromium, and there is none on PATH.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable)
        yield chromium
        chromium.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens an answer's page. The test fails if the page complains or asks for anything else."""
    page = browser.new_page(viewport={"width": 1200, "height": 900}, offline=True)
    page.set_default_timeout(20_000)
    complaints, requested, opened = [], [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: requested.append(request.url))

    def open_page(answer):
        opened.append(saved(answer, tmp_path, ".html").as_uri())
        page.goto(opened[-1])
        return page

    yield open_page
    page.close()
    assert complaints == []
    assert requested == opened
