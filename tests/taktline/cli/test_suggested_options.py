import pytest

from taktline.cli.hints import reading_of, suggested_options, with_option
from taktline.cli.options import Reading


@pytest.mark.parametrize(
    ("hint", "options"),
    [
        (
            "Give --in-order if so, or --any-order. Or --column predecessors=HEADING or "
            "--precedence FILE.",
            [("--in-order", ""), ("--any-order", "")],
        ),
        (
            'Say which: --column "time=SAM (min)" or --column time=C,D.',
            [("--column", "time=SAM (min)"), ("--column", "time=C,D")],
        ),
        ("A target in B3 (--efficiency 65%).", [("--efficiency", "65%")]),
        ("The options are --cycle and --stations. Raise --time-limit 5.", []),
        ("Give --cycle to set one, or --sheet \"it's", []),
        ("Use `--sheet Plan`.", [("--sheet", "Plan")]),
    ],
)
def test_only_options_with_a_real_value_are_suggested(hint, options):
    assert suggested_options(hint) == options


def test_an_option_displaces_those_that_it_contradicts():
    options = []
    for flag, value in [
        *(("--any-order", ""), ("--column", "time=B"), ("--column", "machine=C")),
        *(("--column", "sd=none"), ("--row", "task=7"), ("--row", "task=9"), ("--sheet", "a")),
        *(("--in-order", ""), ("--column", "time=C"), ("--column", "line=none")),
        *(("--row", "total=7"), ("--sheet", "b")),
    ]:
        options = with_option(options, flag, value)
    assert reading_of(options) == Reading(
        in_order=True,
        sheet="b",
        column=["sd=none", "time=C", "line=none"],
        row=["task=9", "total=7"],
    )
