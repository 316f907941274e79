"""Drives the page of a simulated run in Chromium, with a mouse and keys as a user does."""

import csv
import io
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="install chromium to test the pages")

MARKUP = '<img src=x onerror="throw 1">'
FIRST, BLINDED, TILT_DEG = 2, 25, 20


def call(program, *arguments):
    command = [Path(os.environ["RVOXEL_BIN"]) / program, *map(str, arguments), "--quiet"]
    subprocess.run(command, check=True, capture_output=True)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A drive with a tilted sensor, which sees nearly nothing in one scan."""
    folder = tmp_path_factory.mktemp("page")
    drive = ["--sensor", "os16", "--scans", 40, "--moving-start"]
    call("rvoxel_sim", *drive, "--out", folder / "sim")
    scans = folder / MARKUP / "scans"
    scans.mkdir(parents=True)
    c, s = np.cos(np.radians(TILT_DEG)), np.sin(np.radians(TILT_DEG))
    tilt = np.array([[c, 0, s, 0], [0, 1, 0, 0], [-s, 0, c, 0], [0, 0, 0, 1]], np.float32)
    for number, file in enumerate(sorted((folder / "sim").rglob("*.bin"))):
        points = np.fromfile(file, np.float32).reshape(-1, 4) @ tilt
        points[: 5 if number == BLINDED else None].tofile(scans / file.name)
    call("rvoxel_run", scans, "--first-scan", FIRST, "--out", folder / "run")
    return folder / "run"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--enable-unsafe-swiftshader"]
        )


@pytest.fixture
def visit(browser, run):
    """Opens the page. The test fails at any error in the console, and at any other request."""
    context = browser.new_context(viewport={"width": 1100, "height": 800})
    url = (run / "report.html").as_uri()
    faults = []
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda request: request.url.startswith(url) or faults.append(request.url))

    def open_page(address="", first_script=""):
        page = context.new_page()
        page.add_init_script(first_script)
        page.goto(url + address)
        return page

    yield open_page
    context.close()
    assert faults == []


def picture_of(page, selector="#overlay"):
    page.evaluate("new Promise(requestAnimationFrame)")
    image = Image.open(io.BytesIO(page.locator(selector).screenshot()))
    return np.asarray(image.convert("RGB"), int)


def coloured_share(picture):
    return (np.ptp(picture, axis=2) > 60).mean()


def expect_selected(page, number):
    expect(page.locator("#selected h2")).to_contain_text(f"Scan {number} ")
    page.wait_for_url(f"**#scan={number}")


def test_the_map_is_drawn_and_each_control_changes_it(visit):
    page = visit()
    expect(page.locator("h1")).to_contain_text(f"{MARKUP}/scans")
    assert page.locator("img").count() == 0
    picture = picture_of(page)
    assert coloured_share(picture) > 0.03

    def drag():
        page.hover("#overlay")
        page.mouse.down()
        page.mouse.move(300, 500)
        page.mouse.up()

    for action in (
        drag,
        lambda: (page.mouse.wheel(0, -300), page.wait_for_timeout(100)),
        lambda: page.get_by_role("button", name="from above").click(),
        lambda: page.select_option("#coloring", "time"),
        lambda: page.fill("#slice-low", "0.2"),
        lambda: page.check("#planes"),
    ):
        action()
        before, picture = picture, picture_of(page)
        assert (picture != before).any(axis=2).mean() > 0.01
        assert coloured_share(picture) > 0.002


def test_a_warning_the_keys_a_plot_and_the_path_share_one_selection(visit):
    page = visit()
    page.locator("#warnings li", has_text="empty or nearly so").click()
    expect_selected(page, BLINDED)
    expect(page.locator("#selected")).to_contain_text("Too few of its 5 points")
    page.keyboard.press("ArrowRight")
    expect_selected(page, BLINDED + 1)
    page.keyboard.press("Shift+ArrowLeft")
    expect_selected(page, BLINDED)

    x, y = page.evaluate(f"MAP_VIEW.camera.projection()(SCANS.poses[{12 - FIRST}].origin)")
    page.click("#overlay", position={"x": x, "y": y})
    expect_selected(page, 12)

    plot = page.locator("#tracking-plots canvas + canvas").first

    def at(number):
        return {"x": page.evaluate(f"sharedRange.plots[0].axes.pixelX({number})"), "y": 50}

    plot.click(position=at(33))
    expect_selected(page, 33)
    plot.drag_to(plot, source_position=at(10), target_position=at(20))
    ranges = page.evaluate("sharedRange.plots.map((plot) => plot.axes.x)")
    assert len(ranges) > 5
    assert np.allclose(ranges, [10, 20], atol=0.3)


def test_the_address_selects_a_scan_by_its_number_in_the_table(visit, run):
    with (run / "scans.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["scan"] == "17")
    page = visit("#scan=17")
    expect_selected(page, 17)
    expect(page.locator("#selected")).to_contain_text(f"{int(row['matches']):,} matched")
    for address in ("#scan=0", "#scan=4000", "#scan=<b>", "#closure=3-30"):
        page.evaluate("location.hash = '#scan=20'")
        expect_selected(page, 20)
        page.evaluate("(address) => location.hash = address", address)
        expect(page.locator("#selected h2")).to_have_text("Nothing is selected")


def test_a_tilted_run_is_drawn_level_and_says_so(visit, run):
    page = visit()
    note = page.inner_text("#level-note")
    assert float(note.split("tilted by ")[1].split("°")[0]) == pytest.approx(TILT_DEG, abs=3)
    end = np.loadtxt(run / "trajectory.tum")[-1, 1:4]
    drawn = np.array(page.evaluate("SCANS.poses.at(-1).origin"))
    assert np.linalg.norm(drawn) == pytest.approx(np.linalg.norm(end), abs=1e-3)
    assert abs(drawn[2]) < 0.15 * abs(end[2])


def test_the_flat_view_takes_over_without_webgl_and_in_print(visit):
    without_webgl = """
        const { getContext } = HTMLCanvasElement.prototype;
        HTMLCanvasElement.prototype.getContext = function (kind) {
          return kind === "2d" ? getContext.call(this, kind) : null;
        };"""
    plain, printed = visit(f"#scan={BLINDED}", without_webgl), visit()
    expect_selected(plain, BLINDED)
    printed.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed.emulate_media(media="print")
    for page in (plain, printed):
        expect(page.locator("#overlay")).to_be_hidden()
        with_map = picture_of(page, "#flat-view .plot")
        page.locator("#flat-view").get_by_role("button", name="map").click()
        path_alone = picture_of(page, "#flat-view .plot")
        assert (with_map != path_alone).any(axis=2).mean() > 0.03
        assert coloured_share(path_alone) > 0


def test_the_page_fits_a_phone(visit):
    page = visit(f"#scan={BLINDED}")
    page.set_viewport_size({"width": 360, "height": 740})
    assert coloured_share(picture_of(page)) > 0
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_fixes_are_drawn_and_plotted_with_their_rejections(browser, tmp_path):
    drive = ["--sensor", "os16", "--scans", 60, "--moving-start", "--out", tmp_path]
    call("rvoxel_sim", *drive, "--fixes", 0.05, "--fix-faults", "jump")
    scans = tmp_path / "sequences/00"
    call("rvoxel_run", scans, "--gnss", tmp_path / "gnss.csv", "--out", tmp_path / "run")
    page = browser.new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.goto((tmp_path / "run/report.html").as_uri())
    expect(page.locator("body")).to_contain_text("27 used, 3 outliers")
    expect(page.get_by_role("button", name="rejected fixes").first).to_be_visible()
    assert page.locator("#fix-plots .plot").count() == 2
    distances_m = page.evaluate(
        "FIXES.map((fix) => Math.hypot(...fix.position.map("
        "(x, k) => x - SCANS.refined[fix.scan].origin[k])))"
    )
    np.testing.assert_allclose(distances_m, [0] * 6 + [15] * 3 + [0] * 21, atol=0.3)
    assert faults == []
