import pytest

from tests.taktline.views.samples import saved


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
