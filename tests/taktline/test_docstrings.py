import inspect
import re

import pytest

import taktline

FUNCTIONS = [name for name in taktline.__all__ if name.islower()]


@pytest.mark.parametrize("name", [*FUNCTIONS, "PenaltyEvaluator"])
def test_every_argument_of_a_public_function_is_explained(name):
    function = getattr(taktline, name)
    text = inspect.getdoc(function)
    listed = ", ".join(re.findall(r"^    ([\w, ]+): ", text, re.MULTILINE)).split(", ")
    quoted = re.findall(r"`(\w+)`", text) if "Args:" not in text else []
    assert set(inspect.signature(function).parameters) <= {*listed, *quoted}
