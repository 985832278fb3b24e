"""What the time limit left unanswered."""

from collections.abc import Iterable

from rulelang.findings import Finding, Source, about

OPEN_QUESTION = "open-question"


def open_question(question: str, sources: Iterable[Source] = ()) -> Finding:
    message = f"Time ran out before it was settled {question}."
    return about(sources, OPEN_QUESTION, "warning", message, "Raise --time-limit to find out.")
