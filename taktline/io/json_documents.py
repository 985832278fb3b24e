"""What every JSON document of Taktline has in common."""

import json
from collections.abc import Iterable
from typing import Any

from rulelang.findings import Finding

JSON_FORMAT = 1


def json_document(
    fields: dict[str, Any], findings: Iterable[Finding], input_notes: Iterable[str] = ()
) -> dict[str, Any]:
    """The format, the fields, the findings, and the notes on the input if there are any."""
    document = {"format": JSON_FORMAT, **fields, "findings": [f.to_dict() for f in findings]}
    return document | ({"input_notes": notes} if (notes := list(input_notes)) else {})


def json_text(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2, allow_nan=False)
