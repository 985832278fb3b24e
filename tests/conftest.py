import os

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
