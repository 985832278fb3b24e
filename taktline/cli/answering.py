"""Exit statuses, and JSON on standard output."""

from typing import Any

from taktline.io.json_documents import json_text

DONE = 0
ANSWER_IS_NO = 1
UNREADABLE = 2
UNSOLVED = 3
INTERNAL_FAULT = 4
INTERRUPTED = 130

EXIT_STATUS = {"optimal": DONE, "feasible": DONE, "infeasible": ANSWER_IS_NO, "unknown": UNSOLVED}
VERDICT_STATUS = {True: DONE, False: ANSWER_IS_NO, None: UNSOLVED}


def print_json(document: dict[str, Any]) -> None:
    print(json_text(document))
