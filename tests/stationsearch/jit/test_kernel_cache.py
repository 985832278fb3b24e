"""Whatever becomes of the compiled code on disk, a run ends with a valid balance."""

import ast
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import taktline
from stationsearch.beam import followers
from stationsearch.jit import kernel_cache
from stationsearch.jit.randomness import generator, random_bits
from taktline.engine.auto import compile_kernels
from tests.support import ROOT, case

PACKAGES = ("taktline", "cpmodel", "ga", "stationsearch", "rulelang")
SMALL_KERNELS = (followers._tails,)


@pytest.fixture
def cache(tmp_path):
    """A cache of its own that holds the compiled search."""
    compile_kernels()
    warm = followers._tails._cache.cache_path
    return Path(shutil.copytree(warm, tmp_path / "taktline" / warm.name))


def small_files(cache):
    files = [file for kernel in SMALL_KERNELS for file in cache.glob(f"{kernel._cache._prefix}*")]
    assert files
    return files


def assert_balances(place, line="shorts.rules", method="search", root=ROOT, before="", **variables):
    call = ["solve", str(case(line)), "--method", method, "--time-limit", "2", "--json"]
    ended = subprocess.run(
        [sys.executable, "-c", f"{before}\nfrom taktline.__main__ import main; main()", *call],
        env=os.environ | {"NUMBA_CACHE_DIR": str(place), "PYTHONPATH": str(root), **variables},
        cwd=root,
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stderr
    assert "Warning" not in ended.stderr
    assert taktline.verify(case(line), json.loads(ended.stdout)).valid


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[:-99], lambda data: data[:999] + b"\xff" * 64 + data[1063:]],
    ids=["empty", "cut short", "overwritten"],
)
def test_a_damaged_file_is_compiled_and_stored_anew(damage, cache, tmp_path):
    files = small_files(cache)
    for file in files:
        file.write_bytes(damage(file.read_bytes()))
    assert_balances(tmp_path)
    assert all(map(kernel_cache._content, files))


@pytest.mark.skipif(os.name == "nt", reason="It limits the size of files, as only POSIX can.")
def test_a_full_disk_leaves_no_file_behind(cache, tmp_path):
    for file in small_files(cache):
        file.unlink()
    files = set(cache.iterdir())
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))"
    assert_balances(tmp_path, before=limit, PYTHONDONTWRITEBYTECODE="1")
    assert set(cache.iterdir()) == files


def test_a_path_that_is_too_long_gives_way_to_the_next_place(cache, tmp_path):
    assert_balances(tmp_path / ("long" * 100))


def test_with_no_place_to_write_each_run_compiles(tmp_path):
    nowhere = "from stationsearch.jit import kernel_cache; kernel_cache._places = list"
    assert_balances(tmp_path, "jeans.rules", "ga-classic", before=nowhere)
    assert list(tmp_path.iterdir()) == []


def test_code_compiled_for_other_fields_is_not_used(cache, tmp_path):
    copy = tmp_path / "source"
    for name in PACKAGES:
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    file = copy / "stationsearch/beam/parameters.py"
    first, second = "    times: Ints\n", "    latest_station: Ints\n"
    assert first + second in file.read_text()
    file.write_text(file.read_text().replace(first + second, second + first))
    assert_balances(tmp_path, root=copy)
    assert len(list(cache.parent.iterdir())) == 2


def test_kernels_read_no_name_from_outside_the_packages_that_are_hashed():
    kernels = 0
    for file in (file for name in PACKAGES for file in (ROOT / name).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        unhashed = set(PACKAGES) - {"stationsearch", file.relative_to(ROOT).parts[0]}
        imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
        foreign = {
            alias.asname or alias.name
            for node in imports
            if node.module.partition(".")[0] in unhashed
            for alias in node.names
        }
        for node in nodes:
            decorators = set(map(ast.unparse, getattr(node, "decorator_list", ())))
            if decorators & {"leaf", "inner", "inlined"}:
                kernels += 1
                assert not foreign & {n.id for n in ast.walk(node) if isinstance(n, ast.Name)}
    assert kernels > 50


def test_paths_stay_short(cache, tmp_path):
    assert max(len(str(file.relative_to(tmp_path))) for file in cache.iterdir()) < 50


def test_only_the_latest_folders_are_kept(tmp_path):
    for number in range(12):
        (tmp_path / f"{number:012}").mkdir()
        os.utime(tmp_path / f"{number:012}", (number, number))
    (tmp_path / "other").mkdir()
    kernel_cache._remove_old_folders(tmp_path)
    kept = [f"{number:012}" for number in range(4, 12)]
    assert sorted(folder.name for folder in tmp_path.iterdir()) == [*kept, "other"]


@pytest.mark.parametrize(
    ("line", "method"),
    [
        ("shorts-or.rules", "search"),
        ("shorts-or.rules", "ga"),
        ("back-pocket.rules", "ga-flexible"),
    ],
)
def test_kernels_run_as_plain_python(line, method, tmp_path):
    assert_balances(tmp_path, line, method, NUMBA_DISABLE_JIT="1")


def test_calling_an_inner_kernel_raises():
    compile_kernels()
    with pytest.raises(TypeError, match="only other kernels"):
        random_bits(generator(0))


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="It needs NUMBA_BOUNDSCHECK=1.")
def test_bounds_checking_reaches_the_kernels():
    empty = np.zeros(0, np.int64)
    one_task = followers.Followers(np.zeros((1, 1), np.uint64), np.zeros(1, np.int64))
    with pytest.raises(IndexError):
        followers._tails(one_task, empty, 1, empty, empty)
