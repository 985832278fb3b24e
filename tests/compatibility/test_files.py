"""The files that the first release read and wrote open whole, and mean what they meant."""

import json
from pathlib import Path

import pytest

import taktline
from tests.compatibility.calls import MADE
from tests.compatibility.meaning import meaning

pytestmark = pytest.mark.usefixtures("_among_the_files")

MEANINGS = [json.loads(line) for line in (MADE / "meanings.jsonl").read_text().splitlines()]
FIGURES = (
    *("unit", "operators", "cycle", "cycle_limit", "efficiency", "efficiency_at_limit"),
    *("smoothness", "bottleneck", "skipped", "unmet_preferences", "machines"),
)


def rounded(document):
    return json.loads(json.dumps(document), parse_float=lambda text: round(float(text), 9))


@pytest.mark.parametrize("recorded", MEANINGS, ids=lambda recorded: recorded["file"])
def test_a_rule_file_or_table_means_the_same(recorded):
    assert rounded(meaning(recorded["file"])) == rounded(recorded["meaning"])


@pytest.mark.parametrize("extension", ["json", "xlsx", "csv"])
@pytest.mark.parametrize("line", ["plain", "crews", "routes", "parallel"])
def test_a_saved_balance_is_the_same_line(line, extension):
    saved = rounded(json.loads(Path(f"{line}-balance.json").read_text("utf-8")))
    verdict = rounded(taktline.verify(f"{line}.rules", f"{line}-balance.{extension}").to_dict())
    assert verdict["valid"] is True
    assert {key: verdict[key] for key in FIGURES} == {key: saved[key] for key in FIGURES}
    for station, then in zip(verdict["stations"], saved["stations"], strict=True):
        assert {key: station[key] for key in then} == then
