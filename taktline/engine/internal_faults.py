"""A fault in Taktline itself, as a finding. Its traceback goes to the logger `taktline`."""

import logging
from collections.abc import Iterable

from rulelang.findings import Finding, Location, error

LOG = logging.getLogger("taktline")
LOG.addHandler(logging.NullHandler())  # The library prints nothing.

_CODE = "crash"


def crash(fault: BaseException, *places: Location) -> Finding:
    LOG.error("A fault in Taktline", exc_info=fault)
    message = f"Taktline met a fault of its own: {str(fault).rstrip('.') or type(fault).__name__}."
    hint = (
        "A balance that is shown has passed the verifier, but the run's proofs are withdrawn. "
        "Please report this, with the input."
    )
    return error(_CODE, message, hint, *places)


def has_crashed(findings: Iterable[Finding]) -> bool:
    return any(finding.code == _CODE for finding in findings)
