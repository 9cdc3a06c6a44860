"""The report in a real browser."""

import contextlib
import json
import re
import shutil
from pathlib import Path

import pytest
from example_results import HOSTILE, audit, mixed, saying

from rngcheck.report.html import render_notebook

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
expect = playwright.expect

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on the PATH")


@pytest.fixture(scope="module")
def opened():
    """Opens a file, and fails on a console message or a request for anything else."""

    @contextlib.contextmanager
    def open_page(path, **options):
        address, trouble = Path(path).resolve().as_uri(), []
        with browser.new_context(offline=True, **options) as context:
            page = context.new_page()
            page.on("console", lambda message: trouble.append(message.text))
            page.on("pageerror", lambda error: trouble.append(error))
            page.on("request", lambda sent: sent.url == address or trouble.append(sent.url))
            page.goto(address)
            yield page
        assert trouble == []

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield open_page
        browser.close()


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "mixed.html"
    odd = [saying(text).subjects[0] for text in [*HOSTILE, "long" * 60]]
    audit(*mixed().subjects, *odd).to_html(path)
    return path


def test_the_built_in_report_can_be_filtered_and_followed(opened, builtin_audit):
    saved = json.loads(builtin_audit.json.read_text())
    subjects = saved["subjects"]
    expected = [each for each in subjects if each["verdict"] == each["expect"] == "fail"]
    assert builtin_audit.html.stat().st_size < 5_000_000
    with opened(builtin_audit.html) as page:
        expect(page.locator("h1")).to_have_text(f"Audit {saved['verdict']}ed")
        listed, cells = page.locator(".subject:visible"), page.locator(".grid a:visible")
        expect(listed).to_have_count(len(subjects))
        expect(cells).to_have_count(len(subjects))

        page.get_by_label("failed as expected").check()
        expect(listed).to_have_count(len(expected))
        page.get_by_label("Filter by name").fill("RANDU")
        expect(listed).to_have_count(1)

        cells.click()
        body = page.locator(":target")
        expect(body).to_be_in_viewport()
        expect(body).to_contain_text("rngcheck audit --generator randu")
        expect(body.get_by_role("img").first).to_be_visible()


def test_a_link_reaches_a_subject_that_the_filter_hides(opened, report):
    with opened(report) as page:
        page.get_by_label("Filter by name").fill("nothing has this name")
        expect(page.locator("output")).to_have_text("Showing 0 of 12 subjects")
        page.locator(".problem a").first.click()
        expect(page.locator(":target")).to_be_in_viewport()


def test_without_javascript_a_cell_still_leads_to_its_subject(opened, report):
    with opened(report, java_script_enabled=False) as page:
        expect(page.locator("form")).to_be_hidden()
        page.locator(".grid a[title='polar on pcg64']").click()
        expect(page.locator(":target").get_by_role("img")).to_be_visible()


def test_nothing_is_wider_than_a_phone(opened, report):
    with opened(report, viewport={"width": 360, "height": 700}) as page:
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.locator(".subjects").evaluate("list => list.scrollWidth") <= 360


def test_plots_follow_dark_mode_and_paper_is_light(opened, report):
    with opened(report, color_scheme="dark") as page:
        theory = page.locator(".plot > svg .line.expected").first
        expect(theory).to_have_css("stroke", "rgb(221, 227, 236)")
        page.emulate_media(media="print")
        expect(theory).to_have_css("stroke", "rgb(44, 53, 67)")
        expect(page.locator("form")).to_be_hidden()


def test_a_notebook_is_not_restyled(opened, tmp_path):
    path = tmp_path / "notebook.html"
    path.write_text(f'<meta charset="utf-8">{render_notebook(mixed())}', encoding="utf-8")
    selectors = """() => {
        const of = (rule) => rule.selectorText ?? [...rule.cssRules].flatMap(of);
        return [...document.styleSheets].flatMap(of);
    }"""
    with opened(path) as page:
        lists = [re.sub(r"\(.*?\)", "", each) for each in page.evaluate(selectors)]
    assert {part.split()[0] for each in lists for part in each.split(",")} == {".rngcheck"}
