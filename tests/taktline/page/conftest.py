import pytest

from tests.taktline.page.driving import Server, User


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Shared by a file's tests, each of which starts work of its own."""
    with Server(tmp_path_factory.mktemp("state")) as running:
        yield running


@pytest.fixture
def new_user(browser):
    """Opens a tab. The test fails if a script throws, alerts, or asks anything elsewhere."""
    users = []

    def opened(address):
        users.append(User(browser, address))
        return users[-1]

    yield opened
    for each in users:
        each.page.close()
    assert [complaint for each in users for complaint in each.complaints] == []


@pytest.fixture
def user(new_user, server):
    return new_user(server.address)
