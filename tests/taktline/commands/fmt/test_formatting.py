import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import taktline
from taktline.commands.fmt.formatting import tidied
from taktline.io.writers.refusals import changed_by_writing
from tests.brute_force import drafts
from tests.support import ROOT, case, run

UNTIDY = """

  #Jeans   for summer
NAME “Jeans”
CONFIDENCE 80 %


TASK Cycle\t0.40  "Hem # 1"   machine  Overlock # first
Task 10 45s sd 3 s
task 2  1 min "Cuff"
R1 :IF ( Cycle AND 10 # both
# or else
   )OR NOTHING THEN 2
Cycle,10→2
2 AT 1 .. 3

"""
TIDY = """#Jeans   for summer
name "Jeans"
confidence 80%

task Cycle 0.40  "Hem # 1" machine Overlock  # first
task 10    45s             sd 3 s
task 2     1 min "Cuff"
R1: if (Cycle and 10  # both
    # or else
) or nothing then 2
Cycle, 10 -> 2
2 at 1..3
"""


def test_spacing_and_keywords_are_tidied_and_names_numbers_and_comments_stay():
    assert tidied(UNTIDY) == TIDY
    assert tidied(TIDY) == TIDY
    assert tidied("\n \n") == ""


def in_any_case(match, chance):
    """A word in capitals or not. A file's name stays."""
    return chance.choice([match[0], match[0].upper()]) if match[1] else match[0]


def roughened(text, chance):
    lines = []
    for line in text.splitlines():
        line = re.sub(r'".*"|\b([a-z]+)\b', lambda word: in_any_case(word, chance), line)
        line = re.sub(" ", lambda _: chance.choice([" ", " ", "  ", "\t", "\xa0"]), line)
        line = re.sub(r"\(", lambda _: chance.choice(["(", "( ", "(\n", "( # in (\n\n"]), line)
        lines += [chance.choice(["", " "]) + line + chance.choice(["", "", f' #"{len(lines)} '])]
        lines += chance.choice([[], [], [""], ["", " "], ["\t# own line"]])
    return "\n".join(lines)


def comments(text):
    return [comment.rstrip() for comment in re.findall("#.*", text)]


@given(drafts(), st.randoms(use_true_random=True))
def test_fmt_keeps_meaning_and_comments_and_changes_nothing_the_second_time(draft, chance):
    rough = roughened(draft.text, chance)
    tidy = tidied(rough)
    assert not list(changed_by_writing(taktline.parse(rough), taktline.parse(tidy)))
    assert comments(tidy) == comments(rough)
    assert tidied(tidy) == tidy


def test_the_examples_keep_their_meaning():
    for path in (ROOT / "examples").glob("*.rules"):
        tidy = taktline.fmt(path, check=True).text
        assert not list(
            changed_by_writing(taktline.load(path), taktline.parse(tidy, file=str(path)))
        )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1254"])
def test_the_file_keeps_its_encoding_and_line_ends(tmp_path, encoding):
    path = tmp_path / "a.rules"
    path.write_bytes("TASK  düğme 1\r\n# dikiş\r\n".encode(encoding))
    assert taktline.fmt(path).changed
    assert path.read_bytes() == "task düğme 1\r\n# dikiş\r\n".encode(encoding)


def test_the_command(tmp_path):
    path, broken = tmp_path / "a.rules", tmp_path / "b.rules"
    path.write_bytes(b"A->B")
    broken.write_bytes(b"A ->  ")
    assert run("fmt", path, "--check").exit_code == 1
    assert run("fmt", path, broken).exit_code == 2
    assert (path.read_bytes(), broken.read_bytes()) == (b"A->B", b"A ->  ")
    answer = run("fmt", path, "--json")
    assert json.loads(answer.stdout) == {"format": 1, "file": str(path), "changed": True}
    assert (answer.exit_code, path.read_bytes()) == (0, b"A -> B\n")
    assert run("fmt", path, "--check").exit_code == 0
    assert "not a rule file" in run("fmt", case("jeans-workers.csv"), "--check").stderr
