"""Where work is kept between runs: a folder for each opened file, with numbered pieces of work."""

import json
import os
import shutil
import sqlite3
from contextlib import suppress
from dataclasses import fields
from hashlib import sha256
from pathlib import Path
from typing import Any

from rulelang.findings import refusal
from taktline.io.files import write_atomically
from taktline.page.work import Work


class Store:
    """The work that was done under one `taktline open FILE`, or with no FILE."""

    def __init__(self, opened: Path | None) -> None:
        self.opened = opened
        state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
        name = sha256(os.fsencode(opened)).hexdigest()[:16] if opened else "uploads"
        self._home = Path(state or Path.home() / ".local" / "state") / "taktline" / "work" / name

    def claim(self) -> str | None:
        """Become its only server. If there is one already, return its address."""
        try:
            self._home.mkdir(0o700, parents=True, exist_ok=True)
            (self._home / "address").touch()
        except OSError as fault:
            message = f"Work cannot be kept in {self._home}: {fault.strerror}."
            raise refusal("file", message, "Set XDG_STATE_HOME to a folder of yours.") from None
        # SQLite has a lock that works on every system, and that a killed process lets go of.
        self._lock = sqlite3.connect(self._home / "lock", timeout=0)
        with suppress(sqlite3.OperationalError):
            self._lock.execute("BEGIN EXCLUSIVE")
            return None
        return (self._home / "address").read_text() or "the address that its terminal shows"

    def publish(self, address: str) -> None:
        write_atomically(self._home / "address", address.encode())

    def numbers(self) -> list[int]:
        """The work that was changed last comes first."""
        files = sorted(self._home.glob("*/work.json"), key=lambda file: -file.stat().st_mtime_ns)
        return [int(file.parent.name) for file in files if file.parent.name.isdecimal()]

    def folder(self, number: int) -> Path:
        return self._home / str(number)

    def new_number(self) -> int:
        taken = (int(each.name) for each in self._home.iterdir() if each.name.isdecimal())
        number = max(taken, default=0) + 1
        self.folder(number).mkdir()
        return number

    def read(self, number: int) -> Work | None:
        """None for work that is damaged, or of a later release. It is left as it is."""
        from pydantic import TypeAdapter

        with suppress(OSError, ValueError):
            stored = json.loads((self.folder(number) / "work.json").read_bytes())
            return TypeAdapter(Work).validate_python(stored)
        return None

    def write(self, number: int, work: Work) -> None:
        write_atomically(
            self.folder(number) / "work.json", json.dumps(work, default=_fields).encode()
        )

    def changed_at(self, number: int) -> float:
        return (self.folder(number) / "work.json").stat().st_mtime

    def duplicate(self, number: int) -> None:
        shutil.copytree(self.folder(number), self.folder(self.new_number()), dirs_exist_ok=True)

    def remove(self, number: int) -> None:
        shutil.rmtree(self.folder(number))


def _fields(value: Any) -> dict[str, Any]:
    """Quicker than `asdict`, which copies every name of every line."""
    return {field.name: getattr(value, field.name) for field in fields(value)}
