"""Opens the page in Chromium, as wide as a phone, a tablet and a desk, and checks its layout and its controls.

Screenshots and a print go to target/page, to be looked at.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

BINARY = sys.argv[1]
FOLDER = Path("target/page").resolve()
LONG_NAME = "Intercontinental Travel Plaza and Truck Wash of Upper Juniper Springs"
STRANDED = 40
LAYOUT_FAULTS = Path(".ci/layout_faults.js").read_text(encoding="utf-8")


def route(name: str, distance: float, stations: list[dict[str, object]]) -> dict[str, object]:
    vehicle = {"tank_capacity": 100, "start_fuel": 30, "economy": {"distance_per_fuel": 5}, "speed": 55}
    return {"id": name, "distance": distance, "vehicle": vehicle, "stations": stations}


def write_pages() -> None:
    close: list[dict[str, object]] = [
        {
            "name": f"{LONG_NAME} {at}",
            "position": 100 + at,
            "price": 1234567 + 9000 * at,
            "recoverable_tax": 900,
            "required": True,
        }
        for at in range(4)
    ]
    usual: list[dict[str, object]] = [
        {"name": f"Exit {at}", "position": at, "price": 3 + at * 37 % 100 / 100} for at in range(20, 590, 31)
    ]
    driver = {"hourly_cost": 60, "rules": "HOURS_RULES_EU", "fuelling_hours": 0.25, "roadside_cost": 40}
    routes = [route("Zürich", 550, close), route("driven", 900, usual) | {"driver": driver}, route("short", 10, [])]
    routes += [route(f"load {number}", 600 + number, usual) for number in range(220)]
    routes += [route(f"stranded {number}", 5000, []) for number in range(STRANDED)] + [{"id": "broken"}]
    flags = ["--report", "alternatives", "--fuel-unit", "gal", "--currency", "USD", "--distance-unit", "mi"]
    lines = "".join(json.dumps(one) + "\n" for one in routes)
    command = [BINARY, "plan", "--html", str(FOLDER / "fleet.html"), *flags]
    subprocess.run(command, input=lines, text=True, stdout=subprocess.DEVNULL, check=False)
    one = ["examples/driver.csv", "--catalog", "examples/prices.csv", "--max-offset", "5"]
    subprocess.run([BINARY, "plan", *one, "--html", str(FOLDER / "one.html"), *flags], capture_output=True, check=True)
    tours = "examples/fleet/loads.csv --settings examples/fleet/fuelplan.toml --contracts examples/fleet/contracts.csv"
    command = [BINARY, "plan", *tours.split(), "--html", str(FOLDER / "week.html"), "--sheets", str(FOLDER / "sheets")]
    subprocess.run(command, capture_output=True, check=True)
    week = "examples/week/routes.csv --stations examples/week/stations.csv --purchases examples/week/card.csv"
    truck = "--tank-capacity 150 --distance-per-fuel 6.5 --reserve 20"
    command = [BINARY, "audit", *week.split(), *truck.split(), "--html", str(FOLDER / "audit.html"), *flags]
    subprocess.run(command, capture_output=True, check=True)


def check_controls(page: Page) -> None:
    shown, search = page.locator(".card:visible"), page.get_by_label("Find a route")
    expect(shown).to_have_count(223)
    page.get_by_text(f"Without a plan ({STRANDED + 1})").click()
    expect(shown).to_have_count(224 + STRANDED)
    expect(page.locator("details.card", has_text="broken")).to_have_count(0)
    expect(page.locator(".card", has_text="short").last).to_contain_text("No plan has fewer stops.")

    first = page.locator(".card", has_text="Zürich")
    first.locator(".dots circle").last.click(force=True)
    expect(first.locator(".picked")).to_contain_text(LONG_NAME)
    expect(first).to_contain_text("net of recoverable tax")
    for number in range(4):
        first.locator(".chart").last.locator("circle.stop").nth(number).hover()
        expect(first.locator(".picked")).to_contain_text(f"{LONG_NAME} {number}")

    for order in ["cost", "saving"]:
        page.get_by_label("Order").select_option(order)
        cards = page.locator("[data-cost]").evaluate_all(
            "(cards, name) => cards.map((card) => card.dataset[name])", order
        )
        assert list(map(float, cards)) == sorted(map(float, cards), reverse=True), order
        expect(page.locator("[data-cost] .line").first).to_contain_text(cards[0])

    search.fill("nowhere")
    expect(page.locator("#found")).to_have_text("No route matches.")
    search.fill(" zurich ")
    expect(shown).to_have_count(1)
    search.fill("load 219 ")
    shown.locator("summary").click()
    expect(shown.locator(".chart")).to_have_count(2)
    page.goto((FOLDER / "one.html").as_uri())
    page.go_back()
    expect(shown).to_have_count(1 if search.input_value() else 223)


def check_week(page: Page) -> None:
    page.goto((FOLDER / "week.html").as_uri())
    truck, card = page.locator(".week section").first, page.locator(".card").first
    expect(truck.locator("u.driving")).to_have_text(["7101", "7102"])
    expect(truck.locator("u.window")).to_have_count(4)
    expect(truck).to_contain_text("pick up load 7101: 1:15 to spare")
    assert truck.locator("u.rest").count() > 0 and truck.locator("u.work").count() == card.locator("td i").count()
    for words in ["start at Redrock", "work 1:00, until 10:00", re.compile(r"rest \d+:\d\d, from \d\d:\d\d .*until ")]:
        expect(card.locator("table")).to_contain_text(words)
    stop = card.locator("tr:has(i)").first
    expect(stop).to_contain_text(re.compile(r"#\d+, exit \d+, \w+, [A-Z]{2}"))
    expect(stop.get_by_role("link")).to_have_attribute("href", re.compile(r"^https://.*query=\d+\.\d+%2C-\d+"))

    page.evaluate("() => { window.print = () => {}; }")
    card.get_by_role("button", name="Print this route").click()
    page.emulate_media(media="print")
    expect(page.locator(".card:visible")).to_have_count(1)
    expect(page.locator("header")).to_be_hidden()
    page.pdf(path=FOLDER / "week-one-truck.pdf")
    page.emulate_media(media="null")


FOLDER.mkdir(parents=True, exist_ok=True)
write_pages()
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium") or shutil.which("chromium-browser"))
    for width in [390, 768, 1000, 1280]:
        tab, errors = browser.new_page(viewport={"width": width, "height": 900}), list[Exception]()
        tab.on("pageerror", errors.append)
        for name in ["one", "week", "audit", "fleet"]:
            tab.goto((FOLDER / f"{name}.html").as_uri())
            tab.screenshot(path=FOLDER / f"{name}-{width}.png", full_page=name != "fleet")
            assert not (faults := tab.evaluate(LAYOUT_FAULTS)), (name, width, faults)
        check_controls(tab)
        check_week(tab)
        assert not errors, errors
    tab.goto((FOLDER / "one.html").as_uri())
    tab.pdf(path=FOLDER / "one.pdf")
    browser.close()
print("the page holds from 390 to 1280 pixels")
