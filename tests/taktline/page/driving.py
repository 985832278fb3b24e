"""A server of `taktline open`, and what a user does on its page. The benchmark uses these too."""

import os
import re
import subprocess
import sys

from playwright.sync_api import expect

from tests.support import ROOT

# Long, as only a failure waits for it, and a solve may have to compile first.
PATIENCE_MS = 300_000
expect.set_options(timeout=PATIENCE_MS)


class Server:
    """The command in a process of its own, which keeps its work under `state`."""

    def __init__(self, state, *arguments):
        environment = {n: value for n, value in os.environ.items() if not n.startswith("PYTEST")}
        environment |= {"XDG_STATE_HOME": str(state), "PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-m", "taktline", "open", "--no-browser", *map(str, arguments)]
        self.process = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)
        self.said = self.process.stdout.readline()
        self.address = re.search(r"http\S+", self.said)[0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def kill(self):
        self.process.kill()
        self.process.communicate()


class User:
    """One tab. `complaints` gathers what its scripts throw or alert, and requests to elsewhere."""

    def __init__(self, browser, address, width=1280, height=800):
        self.page = page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(PATIENCE_MS)
        self.complaints = []
        page.on("pageerror", self.complaints.append)
        page.on("console", self._read)
        page.on("dialog", self._answer)
        page.on("request", self._watch)
        self.visit(address)

    def _read(self, message):
        """Vue catches what a component throws, and logs it."""
        self.complaints += [message.text] * ("Error: " in message.text)

    def _answer(self, dialog):
        self.complaints += [dialog.message] * (dialog.type != "confirm")
        dialog.accept()

    def _watch(self, request):
        self.complaints += [request.url] * (not request.url.startswith(self.address))

    def visit(self, address):
        self.address = address
        self.page.goto(address)
        self.page.wait_for_selector("body[data-ready] nav")

    def go(self, view):
        self.page.click(f"#to-{view}")
        self.is_at(view)

    def is_at(self, view):
        expect(self.page.locator(f"#to-{view}")).to_have_attribute("aria-current", "page")

    def press(self, label):
        self.page.get_by_role("button", name=label).first.click()

    def sees(self, text, where="body"):
        expect(self.page.locator(where).first).to_contain_text(text, use_inner_text=True)

    def drop(self, *files, zone=0):
        """Let go of files over a place that takes them."""
        contents = [[file.name, list(file.read_bytes())] for file in files]
        script = """files => {
            const data = new DataTransfer();
            for (const [name, bytes] of files)
                data.items.add(new File([Uint8Array.from(bytes)], name));
            return data;
        }"""
        carried = self.page.evaluate_handle(script, contents)
        self.page.locator(".drop").nth(zone).dispatch_event("drop", {"dataTransfer": carried})

    def open(self, *files):
        """Start new work, even from files that have errors."""
        self.go("start")
        self.drop(*files)
        remedy = self.page.get_by_role("button", name="Open it, and mend it here")
        opened = self.page.locator("#to-table[aria-current], #to-rules[aria-current]")
        expect(remedy.or_(opened)).to_be_visible()
        if remedy.is_visible():
            remedy.click()
        expect(opened).to_be_visible()

    def enter(self, label, value):
        field = self.page.get_by_role("textbox", name=re.compile(f"^{label}"))
        field.fill(value)
        field.press("Tab")
        expect(field).to_have_attribute("value", value)

    def type_rule(self, text):
        self.page.click(".cm-content")
        self.page.keyboard.press("Control+End")
        self.page.keyboard.type(text)

    def solve(self, verdict):
        self.page.click("#solve_line")
        self.is_at("board")
        expect(self.page.locator("#solve_line")).not_to_have_attribute("aria-disabled", "true")
        self.sees(verdict, ".view-panel .verdict")

    def task(self, name):
        return self.page.locator(f'.piece[data-name="{name}"]')

    def station(self, number):
        return self.page.locator(".station").nth(number - 1)

    def line(self):
        """The names of the tasks at each station."""
        script = "all => all.map(s => [...s.querySelectorAll('.piece')].map(p => p.dataset.name))"
        return self.page.locator(".station").evaluate_all(script)

    def sees_at(self, name, number):
        expect(self.station(number).locator(f'[data-name="{name}"]')).to_have_count(1)

    def lift(self, name):
        """Take the task with the mouse, and wait until the stations light up."""
        self.task(name).scroll_into_view_if_needed()
        box, mouse = self.task(name).bounding_box(), self.page.mouse
        mouse.move(box["x"] + 10, box["y"] + box["height"] / 2)
        mouse.down()
        mouse.move(box["x"] + 20, box["y"] + box["height"] / 2)
        self.page.wait_for_selector(".station[data-place]")

    def carry_to(self, number):
        """To the top of the station."""
        box = self.station(number).bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 18, steps=3)

    def drag(self, name, number):
        self.lift(name)
        self.carry_to(number)
        self.page.mouse.up()
        self.sees_at(name, number)

    def download(self, link, folder):
        with self.page.expect_download() as download:
            self.page.locator(f'a[href="download/{link}"]').click()
        file = folder / download.value.suggested_filename
        download.value.save_as(file)
        return file
