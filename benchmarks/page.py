"""How soon the page answers, in Chromium, on generated lines. Needs the `test` extra.

    python -m benchmarks.page 200 1000

Each line is opened as a workbook and as a rule file. Times inside the page run from the user's
event to the frame after the change.
"""

import random
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

import taktline
from taktline.engine.auto import compile_kernels
from tests.taktline.page.driving import Server, User

_STOPWATCH = """([event, condition]) => {
    const holds = new Function(`return ${condition}`);
    window.measured = new Promise((resolve) => {
        let start;
        const stop = new AbortController();
        addEventListener(event, (e) => (start = e.timeStamp), {capture: true, signal: stop.signal});
        const observer = new MutationObserver(() => {
            if (!start || !holds()) return;
            observer.disconnect();
            stop.abort();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
        });
        const everything = {subtree: true, childList: true, attributes: true, characterData: true};
        observer.observe(document.body, everything);
    });
}"""
_ROUNDS = 9


def line(size: int) -> str:
    chance, lines = random.Random(size), ["unit s", "cycle 150", "minimize operators, smoothness"]
    for n in range(1, size + 1):
        machine = chance.choice(("lockstitch", "overlock", "flatlock", "press"))
        lines.append(f'task {n} {chance.randint(12, 70)} "Operation {n}" machine {machine}')
        earlier = {chance.randint(max(1, n - 25), n) for _ in range(2)} - {n}
        lines += [f"{', '.join(map(str, sorted(earlier)))} -> {n}"] * bool(earlier)
    return "\n".join(lines) + "\n"


def timed(user: User, event: str, condition: str, act: Callable[[], object]) -> float:
    """Milliseconds from the last such event of `act` until the condition is drawn."""
    user.page.evaluate(_STOPWATCH, [event, condition])
    act()
    return user.page.evaluate("measured")


def measure(browser: Browser, file: Path) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {
        name: [] for name in ("ready", "typing", "stop", "lift", "drop")
    }
    for _ in range(3):
        start = time.perf_counter()
        with Server(tempfile.mkdtemp(dir=file.parent), file) as server:
            User(browser, server.address).page.close()
            times["ready"].append(1000 * (time.perf_counter() - start))
    with Server(file.parent / "state", file) as server:
        user = User(browser, server.address)
        page = user.page
        user.go("rules")
        user.type_rule("apart 1, 2")
        user.sees("No error", "#rule-findings")
        for _ in range(_ROUNDS):
            for key, shown in (("x", "error"), ("Backspace", "good")):
                is_shown = f"document.querySelector('#rule-findings .{shown}')"
                times["typing"] += [
                    timed(user, "keydown", is_shown, partial(page.keyboard.press, key))
                ]
        for seconds in (0.3, 1, 3):
            page.click("#solve_line")
            page.wait_for_selector("#progress svg")
            time.sleep(seconds)
            is_over = "!document.getElementById('stop') && document.getElementById('board')"
            times["stop"].append(timed(user, "click", is_over, partial(page.click, "#stop")))
        for number in range(1, _ROUNDS + 1):
            task = user.line()[number][0]
            is_lit = "document.querySelector('[data-place]')"
            times["lift"].append(timed(user, "pointerdown", is_lit, partial(user.lift, task)))
            user.carry_to(number)
            is_there = (
                f"""document.querySelector('[data-station="{number - 1}"] [data-name="{task}"]')"""
            )
            times["drop"].append(timed(user, "pointerup", is_there, page.mouse.up))
        page.close()
    return times


def main(sizes: list[int]) -> None:
    compile_kernels()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for size in sizes:
            rules, workbook = Path(folder, f"{size}.rules"), Path(folder, f"{size}.xlsx")
            rules.write_text(line(size))
            taktline.convert(rules, workbook)
            for file in (workbook, rules):
                figures = measure(browser, file).items()
                told = (f"{name} {median(ms):.0f} ({max(ms):.0f})" for name, ms in figures)
                print(f"{file.name:11} ms, median (worst): {', '.join(told)}", flush=True)


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]])
