"""What an input means, as far as the public functions show it."""

import csv
import tempfile
from pathlib import Path

import taktline

STATION_KEYS = ("tasks", "operators", "times", "machines", "need", "lines")


def meaning(file):
    """Its title, tasks and optimum, and the verdicts on three balances that break many rules."""
    problem = taktline.load(file)
    best = taktline.solve(problem, method="cp", workers=1, time_limit=60)
    tasks = taktline.PenaltyEvaluator(problem).tasks
    one_each = [[task] for task in tasks]
    verdicts = [taktline.verify(problem, line) for line in (one_each, one_each[::-1], [tasks])]
    return {
        "name": problem.name,
        "unit": problem.unit,
        "cycle_limit": best.cycle_limit,
        "descriptions": _descriptions(verdicts[0]),
        "status": best.status,
        "optimum": {each["name"]: each["value"] for each in best.to_dict()["objectives"]},
        "verdicts": [_summary(verdict.to_dict()) for verdict in verdicts],
    }


def _descriptions(verdict):
    with tempfile.TemporaryDirectory() as folder:
        taktline.save(verdict, path := Path(folder, "line.csv"))
        rows = csv.DictReader(path.read_text("utf-8-sig").splitlines())
        return [row["Description"] for row in rows]


def _summary(verdict):
    errors = [finding for finding in verdict["findings"] if finding["severity"] == "error"]
    return {
        "broken": sorted({rule for finding in errors for rule in finding["rules"]}),
        "unmet": verdict["unmet_preferences"],
        "objectives": {each["name"]: each["value"] for each in verdict["objectives"]},
        "stations": [[each.get(key) for key in STATION_KEYS] for each in verdict["stations"]],
    }
