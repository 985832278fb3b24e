"""The sizes past which input is refused."""

from rulelang.findings import InputError, Location, refusal

MAX_TASKS = 20_000
MAX_RULES = 200_000
MAX_TESTS_TIMES_TASKS = 1_000_000
"""Of `right after`, `at last` and `alone`: each asks something of every other task."""
MAX_NESTING = 100
MAX_FILE_BYTES = 50_000_000
MAX_STATION = 20_000
MAX_CREW = 100
MAX_BUNDLE_SIZE = 500
"""Of a bundle line's operators, and of its operations."""
MAX_ROUTES = 4_096
MAX_NUMBER = 10**12
# Sums of ticks stay exact in a double, and far from the end of a 64-bit integer.
MAX_TICKS = 2**52


def past_limit(limit: int, what: str, hint: str, *locations: Location) -> InputError:
    return refusal("limit", f"This is past the limit of {limit:,} {what}.", hint, *locations)


def too_many_tasks(location: Location) -> InputError:
    return past_limit(MAX_TASKS, "tasks", "Balance the line in sections.", location)


def too_many_rules(location: Location) -> InputError:
    hint = (
        "Remove rules that others imply. `together` and `apart` count once for each pair, and a "
        "rule with groups once for each way to pick their members. So give each arrow between "
        "groups a rule of its own."
    )
    return past_limit(MAX_RULES, "rules", hint, location)


def too_deep(location: Location) -> InputError:
    return past_limit(MAX_NESTING, "levels of nesting", "Split it into simpler parts.", location)
