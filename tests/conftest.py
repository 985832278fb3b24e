import os

import pytest
from hypothesis import HealthCheck, settings

# Seeded, so that a failure repeats. Set TAKTLINE_EXAMPLES=5000 for a long run.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("TAKTLINE_EXAMPLES", 150)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_unexpected_fault(caplog, request):
    """The product survives its own faults. A test must not, unless it is marked `faulty`."""
    yield
    faults = [record for record in caplog.get_records("call") if record.name == "taktline"]
    if faults and not request.node.get_closest_marker("faulty"):
        raise faults[0].exc_info[1]
