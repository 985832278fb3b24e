"""A mixed line in the commands' answers, files, terminal views and drawings."""

import csv
import json
from xml.etree import ElementTree

import openpyxl
import pytest

import taktline
from tests.support import run

LINE = """unit s
cycle 10
models sedan 60%, wagon 30%, van 10%
task A 4 wagon 8 van 0
task B 5
task C 9 van 15
task D 6 wagon 1
A -> B -> C -> D
"""
STATIONS = [["A", "B"], ["C"], ["D"]]
LOADS = [
    {"sedan": 9, "wagon": 13, "van": 5},
    {"sedan": 9, "wagon": 9, "van": 15},
    {"sedan": 6, "wagon": 1, "van": 6},
]
OVER = "wagon at station 1; van at station 2"


def verified(text=LINE, stations=STATIONS, **changes):
    return taktline.verify(taktline.parse(text), stations, **changes)


def test_json_has_each_models_load():
    document = json.loads(json.dumps(verified(peak="150%").to_dict()))
    assert [station["model_loads"] for station in document["stations"]] == LOADS
    assert [s["models_over_cycle"] for s in document["stations"]] == [["wagon"], ["van"], []]
    assert [station["load"] for station in document["stations"]] == [9.8, 9.6, 4.5]
    assert document["models"] == {"sedan": 0.6, "wagon": 0.3, "van": 0.1}
    assert (document["valid"], document["peak_limit"]) == (True, 15)


def test_a_line_of_one_model_gains_no_key():
    document = verified(LINE.replace("models", "# models")).to_dict()
    assert not {"models", "peak_limit", "model_loads"} & {*document, *document["stations"][0]}


def test_the_cycle_and_the_peak_are_for_each_operator():
    crews = {"stations": [{"tasks": ["A", "B", "C"], "operators": 2}, {"tasks": ["D"]}]}
    first, _ = verified(stations=crews, rules="operators per station 2", peak=10.5).stations
    assert first.model_loads == {"sedan": 18, "wagon": 22, "van": 20}
    assert (first.models_over_cycle, first.models_over_peak) == (("wagon",), ("wagon",))


def test_each_side_is_judged_by_itself():
    sides = [{"left": [{"task": "A"}, {"task": "B"}], "right": []}]
    sides.append({"left": [{"task": "C"}], "right": [{"task": "D"}]})
    answer = verified(LINE.replace("C -> D", "C"), sides, layout="two-sided")
    assert [side.model_loads for side in answer.stations[1].sides] == LOADS[1:]
    assert answer.stations[1].models_over_cycle == ("van",)


def test_the_terminal_names_the_stations_over_the_cycle(tmp_path):
    (file := tmp_path / "line.rules").write_text(LINE)
    (line := tmp_path / "line.json").write_text(json.dumps(STATIONS))
    done = run("verify", file, line, "--peak", "14")
    text = " ".join(done.stdout.split())
    assert done.exit_code == 1
    assert "2 9.6 9 9 15 van van" in text
    assert f"Over the cycle limit {OVER}" in text
    assert "Peak 15 s (van at station 2, limit 14 s)" in text


@pytest.mark.parametrize("layout", ["straight", "U"])
def test_the_chart_has_a_bar_for_each_model(layout, tmp_path):
    taktline.save(verified(layout=layout), path := tmp_path / "line.svg")
    root = ElementTree.parse(path).getroot()
    bars = [g for g in root.iterfind(".//{*}g") if "model-load" in g.get("class", "")]
    heights = [float(bar.find("{*}rect").get("height")) for bar in bars]
    loads = [load for station in LOADS for load in station.values()]
    assert heights == pytest.approx([load * heights[0] / 9 for load in loads], abs=0.02)
    over = [bar.find("{*}title").text for bar in bars if "over" in bar.get("class")]
    assert over == ["wagon: 13 s", "van: 15 s"]
    assert OVER in "".join(root.itertext())


@pytest.mark.parametrize("layout", ["straight", "U", "two-sided"])
def test_a_saved_balance_opens_again(layout, tmp_path):
    """With thirds, whose means and starts have no end of decimals, and names that are headings."""
    mix = {"Station": 1, "Task": 1, "=<van>": 1}
    text = (
        LINE.replace("wagon", "Task").replace(" van ", ' "=<van>" ').replace("cycle 10", "cycle 26")
    )
    problem = taktline.parse(f"{text}task E 1 Task 2\nD -> E\n")
    result = taktline.solve(problem, models=mix, layout=layout, method="cp", workers=1)
    for suffix in (".json", ".csv", ".xlsx"):
        taktline.save(result, path := tmp_path / f"line{suffix}")
        again = taktline.verify(result.problem, path)
        assert again.valid, again.findings
        assert [s.model_loads for s in again.stations] == [s.model_loads for s in result.stations]
    taktline.save(result, path := tmp_path / "line.html")
    assert "&lt;van&gt;" in path.read_text()
    assert "<van>" not in path.read_text()


def test_the_workbook_has_a_sheet_of_the_models(tmp_path):
    taktline.save(verified(), path := tmp_path / "line.xlsx")
    book = openpyxl.load_workbook(path)
    assert [*book["Models"].values][:2] == [
        ("Station", "Mean load", "sedan", "wagon", "van", "Over the cycle limit"),
        (1, 9.8, 9, 13, 5, "wagon"),
    ]
    assert [row[-3:] for row in book["Assignment"].values][:2] == [
        ("Time sedan", "Time wagon", "Time van"),
        (4, 8, 0),
    ]


def test_a_rebalancing_shows_the_peak_of_both_lines(tmp_path):
    taktline.save(verified(today=[["A"], ["B", "C"], ["D"]]), path := tmp_path / "line.xlsx")
    assert ("Peak (s)", 20, 15) in openpyxl.load_workbook(path)["Today and new"].values


@pytest.mark.parametrize("suffix", [".rules", ".csv", ".xlsx"])
def test_convert_keeps_the_models_and_the_peak(suffix, tmp_path):
    (tmp_path / "more.rules").write_text("unit min\npeak 0.25\ntask E 0.1 wagon 0.2 van 3 s")
    problem = taktline.parse(f'{LINE}include "more.rules"', file=str(tmp_path / "line.rules"))
    taktline.convert(problem, path := tmp_path / f"out{suffix}")
    answer = taktline.verify(path, [*STATIONS, ["E"]])
    assert [s.model_loads for s in answer.stations] == [*LOADS, {"sedan": 6, "wagon": 12, "van": 3}]
    assert answer.peak_limit == 15


def test_merge_reads_each_table_for_the_mix(tmp_path):
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for file, time in zip(files, (8, 9), strict=True):
        file.write_text(f"Task,sedan,wagon,Predecessors\nA,4,{time},\nB,5,5,A\n")
    merged = taktline.merge(files, models={"sedan": 1, "wagon": 1}).problem
    assert [time * merged.tick for time in merged.tasks[0].model_times] == [4, 8.5]


def test_a_sweep_over_operators_shows_each_lines_peak(tmp_path):
    problem = taktline.parse(LINE.replace("cycle 10", ""))
    taktline.save(taktline.sweep(problem, operators=1, method="cp"), path := tmp_path / "sweep.csv")
    (row,) = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert (row["Cycle"], row["Peak"]) == ("23.9", "26")


def test_an_alb_file_takes_the_means_and_refuses_a_peak(tmp_path):
    notes = taktline.convert(taktline.parse(LINE), path := tmp_path / "line.alb").notes
    assert "1 4.8\n2 5\n3 9.6\n4 4.5" in path.read_text()
    assert any("mean over the mix" in note for note in notes)
    with pytest.raises(taktline.InputError, match="cannot hold `peak 14`"):
        taktline.convert(taktline.parse(f"{LINE}peak 14"), path)
