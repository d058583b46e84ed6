"""The HTML page, in a real Chromium."""

import os
import shutil

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Chrome, ChromeOptions, ChromeService, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.wait import WebDriverWait

from plot.samples import grid, line_centre, refined, spoil, values_at
from sheetwave.analysis.selection import parse_selection
from sheetwave.drawing.page import write_page
from sheetwave.drawing.view import view_of


@pytest.fixture(scope="module")
def browser():
    binary, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (binary and driver):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium and chromedriver")
    options = ChromeOptions()
    options.binary_location = binary
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "window-size=1200,900"):
        options.add_argument(f"--{flag}")
    # No name resolves, so the page is offline and the browser calls nobody.
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    with Chrome(options, ChromeService(driver)) as chrome:
        yield chrome


class Page:
    """Positions are shares of the first panel, from its lower left corner."""

    def __init__(self, browser, view, folder):
        self.browser = browser
        write_page(view, folder / "page.html")
        browser.get((folder / "page.html").as_uri())
        WebDriverWait(browser, 30, 0.05).until(lambda _: self.run("document.body.dataset.drawn"))
        self.canvas = browser.find_element("tag name", "canvas")

    def run(self, expression):
        return self.browser.execute_script(f"return {expression}")

    def offset(self, across, up):
        margin, size = self.run("MARGIN"), self.canvas.size
        width = size["width"] - margin["left"] - margin["right"]
        height = size["height"] - margin["top"] - margin["bottom"]
        return (
            round(margin["left"] + across * width - size["width"] / 2),
            round(margin["top"] + (1 - up) * height - size["height"] / 2),
        )

    def actions(self):
        return ActionChains(self.browser, duration=0)

    def read(self, across, up):
        self.actions().move_to_element_with_offset(self.canvas, *self.offset(across, up)).perform()
        lines = self.browser.find_element("id", "readout").text.splitlines()
        return {name: float(text or 1) for name, _, text in (x.partition(": ") for x in lines)}

    def drag(self, start, end, shift=False):
        actions = self.actions().key_down(Keys.SHIFT) if shift else self.actions()
        actions.move_to_element_with_offset(self.canvas, *self.offset(*start)).click_and_hold()
        actions.move_to_element_with_offset(self.canvas, *self.offset(*end)).release()
        actions.key_up(Keys.SHIFT).perform()

    def scroll(self, across, up, notches):
        origin = ScrollOrigin.from_element(self.canvas, *self.offset(across, up))
        for _ in range(notches):
            self.actions().scroll_from_origin(origin, 0, -100).perform()

    def picture(self):
        self.browser.execute_async_script("requestAnimationFrame(arguments[0])")
        return self.run("document.querySelector('canvas').toDataURL()")


@pytest.fixture
def show(browser, tmp_path):
    yield lambda view: Page(browser, view, tmp_path)
    assert browser.get_log("browser") == []


def test_the_cursor_reads_the_stored_values(show):
    result = grid()
    spoil(result, 2, height=40, wavelength=10)
    page = show(view_of(result))
    read = page.read(0.5, 0.5)
    assert (read["wavelength (nm)"], read["height (nm)"]) == (450, 175)
    assert read["R"] == pytest.approx(float(result.R.sel(wavelength=450, height=175)), rel=1e-5)
    assert read["harmonic"] == pytest.approx(3e-12, rel=1e-5, abs=0)
    assert "failed" in page.read(10.5 / 101, 40.5 / 51)
    assert page.run("performance.getEntriesByType('resource')") == []


def test_a_box_zooms_shift_pans_and_the_button_shows_all(show):
    page = show(view_of(grid()))
    whole = page.picture()
    page.drag((20 / 101, 10 / 51), (31 / 101, 21 / 51))
    assert page.picture() != whole
    read = page.read(0.5, 0.5)
    assert (read["wavelength (nm)"], read["height (nm)"]) == (325, 125)
    page.drag((0.8, 0.5), (0.8 - 4 / 11, 0.5), shift=True)
    assert page.read(0.5, 0.5)["wavelength (nm)"] == 345
    page.browser.find_element("id", "reset").click()
    assert page.picture() == whole


def test_scrolling_into_a_spectrum_reaches_the_refined_points(show):
    result = grid()
    page = show(view_of(result, refined(result), select=parse_selection(["height=100"], result)))
    across = (line_centre(100) - 197.5) / 505
    page.scroll(across, 0.5, 12)
    read = page.read(across, 0.5)
    wavelength = read["wavelength (nm)"]
    assert wavelength % 5 and abs(wavelength - line_centre(100)) < 1
    assert read["T"] == pytest.approx(values_at(100, np.array(wavelength))["T"], rel=1e-5)
    assert abs(page.read(0.95, 0.5)["wavelength (nm)"] - wavelength) < 20


def test_a_single_point_has_a_page(show):
    read = show(view_of(grid(1, 1))).read(0.5, 0.5)
    assert read["A"] == 0.05


def test_users_text_stays_text(show):
    text = "</script></title><b id=bold>$data</b><!-- & <script>window.ran=1</script>"
    result = grid().assign_attrs(name=text, caveats=[text])
    result.height.attrs["units"] = text
    page = show(view_of(result))
    assert page.run("[document.getElementById('bold'), window.ran]") == [None, None]
    assert page.browser.title == text
    assert page.browser.find_element("id", "notes").text == text
    assert f"height ({text})" in page.read(0.5, 0.5)
