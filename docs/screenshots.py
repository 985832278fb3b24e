"""Makes the pictures of `page.md`. Needs Chromium, and the extras `test` and `pictures`.

python -m docs.screenshots
"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.support import case
from tests.taktline.page.driving import Server, User


def shoot(user: User, name: str) -> None:
    """In few colours, to keep the file small."""
    file = Path(__file__).with_name("images") / f"page-{name}.png"
    picture = user.page.screenshot(style="#notice { display: none }")
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    image.quantize(200, Image.Quantize.MAXCOVERAGE, kmeans=1).save(file, optimize=True)


def tour(user: User) -> None:
    user.open(case("polo-bulletin.xlsx"))
    shoot(user, "table")
    user.press("Each row follows the one above")
    user.press("Add handwork")
    user.press("Use the sheet's plan")
    user.go("question")
    user.press("Add operators per station 3")
    user.go("rules")
    user.type_rule("aprt 3, 4")
    user.sees("aprt 3, 4", "#rule-findings")
    shoot(user, "rules")
    user.press("Write apart")
    user.solve("Optimal")
    shoot(user, "board")
    user.lift("13")
    user.carry_to(4)
    shoot(user, "lifted")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as state, Server(state) as server, sync_playwright() as play:
        options = {"executable_path": shutil.which("chromium"), "args": ["--disable-lcd-text"]}
        tour(User(play.chromium.launch(**options), server.address, 1280, 760))
