"""The files that a piece of work may read: its uploads, and copies from the opened folder."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

from rulelang.findings import Location, in_words, refusal
from rulelang.text.decoding import decode
from rulelang.text.passages import split_lines
from taktline.io.files import from_disk, name_inside, require_size, write_atomically
from taktline.page.work import Work


class WorkFiles:
    """A file of the folder is copied when first read, so the work never changes unasked."""

    def __init__(self, work: Work, kept_in: Path) -> None:
        self._work, self._copies = work, kept_in / "files"
        self._folder = Path(work.folder) if work.folder else self._copies

    def read(self, path: Path) -> bytes:
        """A source for `reading_from`."""
        name = name_inside(self._folder, path)
        if name == self._work.file:
            return self.rule_file()
        if not (self._copies / name).exists():
            data = from_disk(self._folder / name)
            self._copy(name, data)
            self._work.on_disk[name] = _digest(data)
        return from_disk(self._copies / name)

    def rule_file(self, text: str | None = None) -> bytes:
        """With the mark of UTF-8 where --encoding names another code page for the tables."""
        needs_mark = any(flag == "--encoding" for flag, _ in self._work.options)
        text = self._work.text if text is None else text
        return text.encode("utf-8-sig" if needs_mark else "utf-8", "replace")

    def all(self) -> dict[str, bytes]:
        """Every upload and every copy."""
        files = (file for file in self._copies.rglob("*") if file.is_file())
        return {file.relative_to(self._copies).as_posix(): file.read_bytes() for file in files}

    def upload(self, name: str, data: bytes) -> None:
        require_size(data, Location(name))
        self._copy(name, data)
        work = self._work
        work.on_disk.pop(name, None)
        work.uploads += [name] * (name not in work.uploads)
        work.files_changed += 1

    @contextmanager
    def trying(self, files: Mapping[str, bytes], may_be_missed: bool = True) -> Iterator[None]:
        """Upload the files, and take that back if they are refused inside the block.

        Where the rules miss no file, only one that replaces other contents counts as a change.
        """
        work = self._work
        if work.file in files:
            message = f"{work.file} is the name of the rules on the page."
            raise refusal("file", message, "Rename the file, or open it under Start.")
        there = (name for name in files if (self._copies / name).exists())
        old = {name: from_disk(self._copies / name) for name in there}
        before = dict(work.on_disk), list(work.uploads), work.files_changed
        try:
            for name, data in files.items():
                self.upload(name, data)
            if not may_be_missed and all(files[name] == data for name, data in old.items()):
                work.files_changed = before[2]
            yield
        except BaseException:
            for name in files:
                if name in old:
                    self._copy(name, old[name])
                else:
                    (self._copies / name).unlink(missing_ok=True)
            work.on_disk, work.uploads, work.files_changed = before
            raise

    def set_text(self, data: bytes) -> None:
        """Take the rule file's text from these bytes."""
        self._work.text = "\n".join(split_lines(decode(data, self._work.file).text))

    def changed_on_disk(self) -> list[str]:
        """The files that were read, and are now different. A deleted one has nothing to offer."""
        work = self._work
        read = (n for n in list(work.on_disk) if n == work.file or (self._copies / n).exists())
        return [n for n in read if self._digest_on_disk(n) not in (None, work.on_disk[n])]

    def read_from_disk(self, name: str) -> None:
        data = from_disk(self._folder / name_inside(self._folder, name))
        if name == self._work.file:
            self.set_text(data)
        else:
            self._copy(name, data)
        self._work.on_disk[name] = _digest(data)
        self._work.files_changed += 1

    def pass_over(self, name: str) -> None:
        """Stop offering this version of a file. Saving over it will still ask first."""
        del self._work.on_disk[name]

    def save(self, files: dict[str, bytes], may_replace: bool) -> None:
        """Write into the folder. Refuses to replace what the page has not read or written."""
        work, found = self._work, {name: self._digest_on_disk(name) for name in files}
        new = {name: data for name, data in files.items() if found[name] != _digest(data)}
        foreign = [name for name in new if found[name] not in (None, work.on_disk.get(name))]
        if foreign and not may_replace:
            message = f"Nothing was saved: the folder has other contents in {in_words(foreign)}."
            raise refusal("file", message, "Replace them, or download the work instead.")
        for name, data in new.items():
            target = self._folder / name
            target.parent.mkdir(exist_ok=True)
            if name == work.file and found[name] and b"\r\n" in from_disk(target):
                data = data.replace(b"\n", b"\r\n")
            write_atomically(target, data)
            work.on_disk[name] = _digest(data)

    def _copy(self, name: str, data: bytes) -> None:
        (self._copies / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self._copies / name, data)

    def _digest_on_disk(self, name: str) -> str | None:
        try:
            status = (self._folder / name).stat()
            return _digest_of_version(self._folder / name, status.st_mtime_ns, status.st_size)
        except OSError:
            return None


@lru_cache
def _digest_of_version(file: Path, *_version: int) -> str:
    return _digest(from_disk(file))


def _digest(data: bytes) -> str:
    return sha256(data).hexdigest()
