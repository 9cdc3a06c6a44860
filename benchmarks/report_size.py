"""Size of the HTML report, and the time to draw and to open it, for 1, 80 and 500 subjects.

The subjects are copies of four real audits; one in twenty fails. Opening is timed to the first
frame after loading, in headless Chromium, if it and Playwright are installed.
"""

import dataclasses
import importlib.util
import shutil
import tempfile
import time
from pathlib import Path

import rngcheck
from rngcheck.results import AuditResult

SIZES = (1, 80, 500)
FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def real_subjects():
    def one(*arguments, **options):
        return rngcheck.audit(*arguments, battery="quick", jobs=1, **options).subjects[0]

    passing = [
        one(lambda rng, n: rng.gamma(2.5, size=n), "gamma(a=2.5)"),
        one(lambda rng, n: rng.poisson(4, size=n), "poisson(mu=4)"),
    ]
    failing = [one(lambda rng, n: rng.standard_t(20, size=n), "norm()"), one(generator="randu")]
    return passing, failing


def audit_of(size, passing, failing):
    subjects = []
    for i in range(size):
        model = passing[i % 2] if i % 20 else failing[i // 20 % 2]
        sampler, generator = f"sampler{i // 5}", f"generator{i % 5}"
        names = {"name": f"{sampler} on {generator}", "sampler": sampler, "generator": generator}
        subjects.append(dataclasses.replace(model, kind="sampler", **names))
    return AuditResult(subjects=tuple(subjects))


def seconds(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def seconds_to_open(path):
    chromium = shutil.which("chromium")
    if chromium is None or importlib.util.find_spec("playwright") is None:
        return float("nan")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium, args=FLAGS).new_page()
        return seconds(page.goto, path.as_uri()) + seconds(page.evaluate, NEXT_FRAME)


def main():
    passing, failing = real_subjects()
    print("subjects  plots  HTML MB  JSON MB  draw s  open s")
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            result, path = audit_of(size, passing, failing), Path(folder, "audit.html")
            drawing, page = seconds(result.to_html, path), path.read_bytes()
            plots = page.count(b"<figure>")
            print(
                f"{size:8} {plots:6} {len(page) / 1e6:8.2f} {len(result.to_json()) / 1e6:8.2f} "
                f"{drawing:7.2f} {seconds_to_open(path):7.2f}"
            )
    print("The first row includes importing Jinja and Matplotlib.")


if __name__ == "__main__":
    main()
