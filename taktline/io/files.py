"""Reading and writing users' files, with errors that say what to do."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from rulelang import limits
from rulelang.findings import Location, did_you_mean, refusal

PathLike = str | os.PathLike[str]

_LOCK_FILE = re.compile(r"~\$.*\.(?:xl[a-z]+|od[st]|doc[a-z]?|csv)|\.~lock\..*#", re.IGNORECASE)
# A lock file holds little more than a user's name.
_LOCK_FILE_BYTES = 1024


def from_disk(file: Path) -> bytes:
    """The file's content, up to one byte past the limit."""
    with file.open("rb") as stream:
        return stream.read(limits.MAX_FILE_BYTES + 1)


_SOURCE: ContextVar[Callable[[Path], bytes]] = ContextVar("source", default=from_disk)


@contextmanager
def reading_from(source: Callable[[Path], bytes]) -> Iterator[None]:
    """Take every file from `source` in place of the disk. It refuses one by an `OSError`."""
    token = _SOURCE.set(source)
    try:
        yield
    finally:
        _SOURCE.reset(token)


def name_inside(folder: Path, path: PathLike) -> str:
    """The path from the folder. One that leads out of it, even by a link, raises `OSError`."""
    try:
        return (folder / path).resolve().relative_to(folder.resolve()).as_posix()
    except (ValueError, RuntimeError):
        reason = "it is neither in the folder of the opened file nor among the uploads"
        raise PermissionError(errno.EACCES, reason) from None


def read_bytes(path: PathLike, asked_at: Location | None = None) -> bytes:
    """The file's content. Errors point at `asked_at`, such as the `include` that names it."""
    file = Path(path)
    place = asked_at or Location(os.fspath(path))
    if is_lock_file(file):
        message = f"{file} is no table: a spreadsheet program keeps it while a workbook is open."
        raise refusal("file", message, "Name the workbook itself.", place)
    try:
        data = _SOURCE.get()(file)
    except FileNotFoundError:
        guess = ""
        with suppress(OSError):
            others = file.parent.iterdir() if _SOURCE.get() is from_disk else ()
            guess = did_you_mean(file.name, (other.name for other in others))
        hint = f"{guess}Check the name and the folder."
        raise refusal("file", f"There is no file {file}.", hint, place) from None
    except (OSError, ValueError) as fault:
        message = f"{file} cannot be read: {_reason(fault)}."
        raise refusal("file", message, "Name a file that you may read.", place) from None
    require_size(data, place)
    return data


def require_size(data: bytes, place: Location) -> None:
    if len(data) > limits.MAX_FILE_BYTES:
        hint = "Remove what is not about this line."
        raise limits.past_limit(limits.MAX_FILE_BYTES // 10**6, "MB for a file", hint, place)


def is_lock_file(path: PathLike) -> bool:
    """Whether it is the small file that Excel or LibreOffice keeps beside an open workbook."""
    file = Path(path)
    with suppress(OSError, ValueError):
        return bool(_LOCK_FILE.fullmatch(file.name)) and file.stat().st_size < _LOCK_FILE_BYTES
    return False


def require_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse before any long work where the output would replace an input or has no folder."""
    file = Path(path)
    for source in inputs:
        with suppress(OSError, ValueError):
            if file.samefile(source):
                message = f"{file} is an input, and is never written over."
                raise refusal("file", message, "Give the output another name.")
    with suppress(OSError, ValueError):
        if file.is_dir() or not file.parent.is_dir():
            message = f"{file} cannot be written: it is not a file in an existing folder."
            raise refusal("file", message, "Create the folder, or name another file.")


def write_atomically(path: PathLike, data: bytes, inputs: Iterable[PathLike] = ()) -> None:
    """Write beside the target and then swap, so that a failure leaves the old file whole."""
    require_writable(path, inputs)
    draft = None
    try:
        target = Path(path).resolve()
        draft = target.with_name(f".taktline-{secrets.token_hex(6)}.tmp")
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except (OSError, ValueError) as fault:
        hint = "Close it in other programs, and see that the folder has room and may be written."
        raise refusal("file", f"{path} cannot be written: {_reason(fault)}.", hint) from None
    finally:
        if draft:
            with suppress(OSError):
                draft.unlink()


def _reason(fault: Exception) -> str:
    return str(getattr(fault, "strerror", None) or fault).lower()
