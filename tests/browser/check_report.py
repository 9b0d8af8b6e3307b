"""Open reports in headless Chromium, offline, and check what a reader would see.

    python tests/browser/check_report.py results/quick/report.html [--screenshots DIR]

It needs Chromium on the PATH, and also takes the page that `snakemake --report` writes.
"""

import argparse
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
WIDTHS = {"desktop": 1280, "phone": 390}
# Each expression lists what is wrong with the page.
CHECKS = {
    "image does not load": "[...document.images].filter(i => !i.naturalWidth).map(i => i.alt)",
    "link leads nowhere": """[...document.querySelectorAll('a[href^="#"]')]
        .map(a => a.hash.slice(1)).filter(id => id && !document.getElementById(id))""",
    "table has no rows": """[...document.querySelectorAll('figure:has(table):not(:has(td))')]
        .map(f => f.id)""",
    "cell shows a raw blank": """[...document.querySelectorAll('td, dd')]
        .map(c => c.innerText).filter(t => /\\b(nan|NaN|None)\\b/.test(t))""",
    "page scrolls sideways by": """[document.documentElement.scrollWidth - innerWidth]
        .filter(pixels => pixels > 0)""",
}


def own_report(page, path, screenshots):
    problems = []
    page.wait_for_selector("#explore-status", state="detached")
    for name, width in WIDTHS.items():
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_timeout(500)  # the charts follow the width
        for what, script in CHECKS.items():
            problems += [f"{name}: {what}: {found}" for found in page.evaluate(script)]
        if screenshots:
            page.screenshot(path=screenshots / f"{path.parent.name}-{name}.png", full_page=True)
    with page.expect_download() as download:
        page.locator("a[download$='.pdf']").first.click()
    if not Path(download.value.path()).read_bytes().startswith(b"%PDF"):
        problems.append("the first figure's download is no PDF")
    return problems


def snakemake_report(page, path, screenshots):
    page.get_by_text("Full report", exact=True).first.click()
    if screenshots:
        page.screenshot(path=screenshots / f"{path.stem}.png")
    return []


def check(browser, path, screenshots):
    problems = []
    page = browser.new_context(offline=True).new_page()

    def requested(request):
        if request.url != path.as_uri() and not request.url.startswith(("data:", "blob:")):
            problems.append(f"asks for {request.url}")

    page.on("request", requested)
    page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
    page.on("console", lambda line: line.type == "error" and problems.append(line.text))
    page.goto(path.as_uri())
    inspect = snakemake_report if page.title() == "Snakemake Report" else own_report
    problems.extend(inspect(page, path, screenshots))
    return problems


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("reports", nargs="+", type=Path)
    parser.add_argument("--screenshots", type=Path)
    parser.add_argument(
        "--chromium", default=shutil.which("chromium") or shutil.which("google-chrome")
    )
    arguments = parser.parse_args()
    if not arguments.chromium:
        parser.error("Chromium is not on the PATH; give --chromium")
    failed = False
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=arguments.chromium, args=FLAGS)
        for path in arguments.reports:
            problems = check(browser, path.resolve(), arguments.screenshots)
            print(f"{path}: {'FAILED' if problems else 'ok'}", *problems, sep="\n  ")
            failed |= bool(problems)
    return failed


if __name__ == "__main__":
    sys.exit(main())
