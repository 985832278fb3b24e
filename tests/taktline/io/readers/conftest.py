import pytest

import taktline
from tests.table_files import write_table


@pytest.fixture
def load(tmp_path):
    """Load a table given as text, as rows, or as rows by sheet."""

    def load_table(content, suffix=None, **options):
        suffix = suffix or (".csv" if isinstance(content, str | bytes) else ".xlsx")
        return taktline.load(write_table(tmp_path / f"line{suffix}", content), **options)

    return load_table


@pytest.fixture
def fault(load):
    """The one error that a table gets."""

    def only_fault(content, suffix=None, **options):
        with pytest.raises(taktline.InputError) as caught:
            load(content, suffix, **options)
        (finding,) = (f for f in caught.value.findings if f.severity == "error")
        return finding

    return only_fault
