"""`report.html` and the Allure page, in headless Chromium with no network."""

import re
import shlex
import shutil
import subprocess
from collections import Counter
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from dot11shall.reports.publish import Outputs, publish
from reporting import AS_TEXT, MARKUP, allure_results, every_verdict, full_of_markup
from support import ROOT, by_id, require

# Playwright answers its requests from the files, so no socket is opened.
SITE = "http://localhost/"
# Allure's page builds itself in the browser, on cores that other tests are using.
expect.set_options(timeout=60_000)


@pytest.fixture
def page():
    require("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, trouble = browser.new_context(offline=True).new_page(), []
        page.on("pageerror", trouble.append)
        yield page
        browser.close()
    assert not trouble


def test_the_html_page_filters_searches_and_links(page, tmp_path):
    every_verdict(tmp_path / "out")
    results, alone = (
        by_id(tmp_path / "out"),
        shutil.copy(tmp_path / "out" / "report.html", tmp_path),
    )
    heard = []
    page.on("console", lambda message: heard.append(message.text))
    page.on("request", lambda request: heard.append(request.url))
    page.goto(f"file://{alone}")

    def shown():
        return page.locator(".requirement:visible").evaluate_all("all => all.map(row => row.id)")

    assert shown() == list(results)
    page.get_by_role("button", name="FAIL").click()
    page.get_by_role("button", name="ERROR").click()
    assert shown() == [name for name, r in results.items() if r["verdict"] in ("FAIL", "ERROR")]
    page.get_by_label("Search").fill("MESH reassociation")
    assert shown() == ["STATE-04", "CLASS-03"]
    expect(page.locator("#STATE-04 li:visible")).to_have_count(1)
    expect(page.locator("#filter output")).to_have_text(f"2 of {len(results)} requirements")
    page.get_by_label("Search").fill("no such words")
    assert shown() == []

    page.locator("#summary").get_by_role("link", name="STATE-04").click()
    page.locator("#STATE-04").get_by_role("link", name="Findings").click()
    finding = page.locator("#fail-state-04 .finding").first
    expect(finding).to_be_in_viewport()
    expect(finding.get_by_role("img", name="Ladder diagram")).to_be_visible()
    assert (tmp_path / "out" / finding.get_by_role("link").get_attribute("href")).is_file()
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 400
    assert heard == [f"file://{alone}"]


def test_the_html_page_shows_markup_as_text(page, tmp_path):
    full_of_markup(tmp_path)
    page.goto((tmp_path / "out" / "report.html").as_uri())
    for where in "SDW":
        expect(page.get_by_text(where + AS_TEXT).first).to_be_visible()
    expect(page.locator("img")).to_have_count(0)


def documented_command():
    text = (ROOT / "docs" / "ci.md").read_text(encoding="utf-8").replace("\\\n", "")
    return shlex.split(re.search(r"^npx allure@\S+ (.*)", text, re.M)[1])


def test_the_documented_command_makes_an_allure_page_with_history(page, tmp_path):
    require("allure")
    out = tmp_path / "RUN"
    record = every_verdict(out)
    for name in ("first", MARKUP):
        publish(
            out,
            record,
            Outputs({"report_number": name[:5], "dut_name": name[:-1]}, tuple(record.waivers)),
        )
        shutil.rmtree(tmp_path / "allure-report", ignore_errors=True)
        subprocess.run(
            ["allure", *documented_command()], cwd=tmp_path, check=True, capture_output=True
        )

    def serve(route):
        file = tmp_path / "allure-report" / (urlsplit(route.request.url).path[1:] or "index.html")
        route.fulfill(path=file) if file.is_file() else route.fulfill(status=404)

    page.route(f"{SITE}**", serve)
    page.goto(SITE)
    for status, count in Counter(result["status"] for result in allure_results(out)).items():
        expect(page.locator("body")).to_contain_text(re.compile(rf"{status.title()}\s*{count}\D"))
    expect(page.get_by_text(AS_TEXT.removesuffix(r"\xff"))).to_be_visible()
    expect(page.locator("img#a")).to_have_count(0)

    name = by_id(out)["STATE-04"]["findings"][0]["scenario"]
    page.get_by_text(name, exact=True).click()
    expect(page.get_by_role("link", name="Clause 10.3.1")).to_be_visible()
    expect(page.get_by_text("Given the DUT").last).to_be_visible()
    expect(page.get_by_text("Ladder diagram")).to_be_visible()
    expect(page.locator("body")).to_contain_text(re.compile(r"History\s*1"))

    page.goto(SITE)
    page.get_by_text("Categories").first.click()
    categories = {"DUT failures": 3, "Waived DUT failures": 1, "Rig errors": 2, "Inconclusive": 1}
    for category, count in categories.items():
        expect(page.locator("body")).to_contain_text(re.compile(rf"(?<!d ){category}\s*{count}"))
