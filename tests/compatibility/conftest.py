import pytest

from tests.compatibility.calls import copy_files


@pytest.fixture
def _among_the_files(tmp_path, monkeypatch):
    copy_files(tmp_path)
    monkeypatch.chdir(tmp_path)
