import os
import shutil

import pytest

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
