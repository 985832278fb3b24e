"""Set up Taktline in `.venv` beside this file, and run it there. Needs only Python and pip.

python run.py solve examples/jeans.rules    any taktline command
python run.py test                          the tests; further arguments go to pytest
python run.py lint                          Ruff, mypy and the import layers
"""

import compileall
import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / "python"


def install(extra: str) -> None:
    """Install the project with an extra, unless that was done for this `pyproject.toml`."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'main'}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {VENV} ...", file=sys.stderr)
    if not any(SCRIPTS.glob("pip*")):
        venv.create(VENV, with_pip=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    if subprocess.call([*pip, f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip says why above.")
    # An editable install leaves this undone, and each start would pay for it.
    for marker in ROOT.glob("*/py.typed"):
        compileall.compile_dir(marker.parent, quiet=2)
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        install("test")
        return subprocess.call([PYTHON, "-m", "pytest", *(arguments[1:] or ["-n", "2"])], cwd=ROOT)
    if arguments == ["lint"]:
        install("lint")
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
        return max(
            subprocess.call([SCRIPTS / tool, *rest], cwd=ROOT) != 0 for tool, *rest in checks
        )
    install("")
    with subprocess.Popen([PYTHON, "-m", "taktline", *arguments]) as taktline:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Taktline answers Ctrl-C itself.
        return taktline.wait()


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Taktline needs Python 3.11 or later.")
    sys.exit(int(main(sys.argv[1:])))
