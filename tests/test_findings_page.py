"""Every example of docs/findings.md gives its finding, and its mend removes it."""

import re
from pathlib import Path

import pytest

import taktline
from tests.support import ROOT

PAGE = ROOT / "docs" / "findings.md"
COMMANDS = {"Verifying a line": "verify", "Comparing two inputs": "diff", "Merging tables": "merge"}


def examples():
    for chapter in PAGE.read_text(encoding="utf-8").split("\n## "):
        command = COMMANDS.get(chapter.partition("\n")[0], "check")
        for code, text in re.findall(r"### `([\w-]+)`\n(.*?\nMend: [^\n]*)", chapter, re.DOTALL):
            yield pytest.param(command, code, text, id=code)


def findings_for(command, blocks):
    files = [f"{name}.{kind}" for name, (kind, _) in zip("ab", blocks, strict=False)]
    for file, (_, text) in zip(files, blocks, strict=True):
        Path(file).write_text(text, encoding="utf-8")
    try:
        return getattr(taktline, command)(*([files] if command == "merge" else files)).findings
    except taktline.InputError as fault:
        return fault.findings


def mended(text, mend):
    old, *new = re.findall("`([^`]*)`", mend)
    if mend.startswith("add"):
        return f"{text}{old}\n"
    assert old in text
    return text.replace(old, new[0]) if new else text.replace(f"\n{old}\n", "\n")


@pytest.mark.parametrize(("command", "code", "text"), list(examples()))
def test_example_and_mend(command, code, text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    *others, (kind, last) = blocks = re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)
    said = [f"> {f.severity}: {f.message}" for f in findings_for(command, blocks) if f.code == code]
    assert set(said) & set(text.splitlines()), said
    left = findings_for(command, [*others, (kind, mended(last, text.rpartition("Mend: ")[2]))])
    assert [f for f in left if f.code == code or f.severity == "error"] == []


def test_every_code_in_the_source_is_on_the_page():
    call = re.compile(
        r'(?:refusal|error|Finding|warn|_finding)\(\s*"([a-z-]+)",'
        r'|"([a-z-]+)",\s*"(?:error|warning|note)",\s*(?:message|f?")'
    )
    packages = ("taktline", "bundleline", "cpmodel", "ga", "stationsearch", "rulelang")
    texts = (
        p.read_text(encoding="utf-8") for name in packages for p in (ROOT / name).rglob("*.py")
    )
    codes = {first or second for text in texts for first, second in call.findall(text)}
    codes -= {"error"}  # A severity that is passed first.
    page = PAGE.read_text(encoding="utf-8")
    assert len(codes) > 20
    assert {code for code in codes if f"`{code}`" not in page} == set()
