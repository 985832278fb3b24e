"""The README and the manual: their examples run, and all that they name exists.

The examples of `findings.md` have their own test.
"""

import re
import shlex
import shutil

import pytest
from typer.main import get_command

import taktline
from taktline.program import app
from tests.support import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGES = ("taktline", "bundleline", "cpmodel", "ga", "stationsearch", "rulelang")
BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def squeezed(text):
    return " ".join(text.replace("\\", "/").split())


def run_session(block):
    """Each `$` command must print the lines under it, in order. `...` stands for anything."""
    for session in block.split("$ ")[1:]:
        command, _, shown = session.partition("\n")
        answer = run(*shlex.split(command)[1:])
        assert answer.exit_code in (0, 1), answer.output
        printed = squeezed(answer.output)
        for part in filter(None, map(squeezed, re.split(r"\.\.\.|\n", shown))):
            assert part in printed, command
            printed = printed.partition(part)[2]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.name != "findings.md"], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for style in ("coat.xlsx", "vest.xlsx"):
        taktline.convert("examples/jeans-workers.csv", style)
    names = {"taktline": taktline}
    for language, file, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file:
            (tmp_path / file).write_text(block, encoding="utf-8")
        elif language == "rules":
            result = taktline.solve(taktline.parse(block))
            assert (result.status, result.findings) == ("optimal", ())
        elif language == "python":
            exec(block, names)
        elif language == "sh":
            run_session("".join(f"$ {line}\n" for line in block.splitlines()))
        elif block.startswith("$ taktline"):
            run_session(block)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in taktline.__all__:
        assert callable(getattr(taktline, name))
        assert re.search(rf"`{name}\b", manual), name


def test_the_readme_lists_every_page():
    listed = re.findall(r"\(docs/([\w-]+\.md)\)", PAGES[0].read_text("utf-8").split("## Manual")[1])
    assert set(listed) == {page.name for page in PAGES[1:]}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_paths_in_the_manual_exist(page):
    folders = "|".join((*PACKAGES, "benchmarks", "examples", "tests"))
    paths = re.findall(rf"(?<![\w/.])(?:{folders})/[\w/.-]*[\w/]", page.read_text("utf-8"))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_pages_that_the_source_names_exist():
    files = (file for folder in (*PACKAGES, "benchmarks") for file in (ROOT / folder).rglob("*.py"))
    named = {page for f in files for page in re.findall(r"docs/[\w-]+\.md", f.read_text("utf-8"))}
    assert [page for page in named if not (ROOT / page).exists()] == []


def test_the_manual_has_every_command_and_option_and_no_others():
    cli = get_command(app)
    table = (ROOT / "docs" / "commands.md").read_text("utf-8").split("\n## ")[0]
    assert set(re.findall(r"^\| `(\w+)", table, re.MULTILINE)) == set(cli.commands)

    commands = (cli, *cli.commands.values())
    options = {name for c in commands for p in c.params for name in p.opts if name[:2] == "--"}
    pages = (page for page in PAGES if page.name not in ("performance.md", "architecture.md"))
    text = re.sub(r"python benchmarks/.*", "", "".join(page.read_text("utf-8") for page in pages))
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text)) == options | {"--help"}
