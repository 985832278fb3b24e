"""Following a hint as a user would: by copying the options that it names."""

import json
import re
import shlex

from tests.support import run

_VALUE = r"""(?:"[^"]*"|'[^']*'|[^\s`"'])+"""
_FLAGS = "in-order|any-order|check|json"
_OPTION = re.compile(rf"--(?:{_FLAGS})\b|--[a-z-]+(?: {_VALUE})?")


def options_in(hint):
    """Each option that the hint names, as the arguments that a shell would make of it."""
    return [shlex.split(option.rstrip(".,;:)")) for option in _OPTION.findall(hint)]


def findings_of(*arguments):
    """The findings of a call of the command line, as dicts."""
    return json.loads(run(*arguments, "--json").stdout)["findings"]
