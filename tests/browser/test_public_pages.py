"""The public pages in Chromium, against a search by the real coordinator and the real worker."""

import random
import shlex

import pytest
from selenium.webdriver import ActionChains, Keys

from harness import Cluster, curio, json_lines, table
from players import ONE_PRIME, PRIME, Player, add_range, res64, value
from scenes import AWKWARD_NAME, WIDE, add_wide_range
from workers import nines, paper_primes

SET_PRIME = "10^53−10^26−1"

# What the coordinator allows one address is tested by itself, not by every test at once.
UNLIMITED = "--rate-limit=10000"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Range 1 is finished, and range 2 has not begun."""
    with Cluster(tmp_path_factory.mktemp("site")) as cluster:
        server = cluster.server(UNLIMITED, "--audit-share=0")
        add_range(server, n="3..400", verify="none")
        cluster.worker(server, "--until-idle", "--priority=normal", f"--name={AWKWARD_NAME}",
                       "--team=" + "W" * 100).wait()
        add_range(server, form="riesel", d="1..1000", n="1000..100000", paused=True)
        yield server


def address_of(server, number):
    found = server.get(f"/api/v1/candidate?number={number}")
    return f"{server.url}/primes/{found['prime']['id']}"


def in_module(browser, name, body, *arguments):
    """Runs `body` with one of the page's modules as `m`, and `arguments` as `given`."""
    return browser.script(
        "const given = arguments;"
        f"return import(new URL('{name}', document.scripts[0].src)).then((m) => {body})",
        *arguments)


@pytest.mark.parametrize("path", ["/", "/primes", "/primes/1", "/ranges/1?from=20&to=60",
                                  "/ranges/2", "/volunteers", f"/lookup?number={PRIME}"])
def test_every_page_is_accessible_and_fits_a_phone(browser, site, path):
    browser.open(site.url + path)
    browser.assert_accessible()
    loaded = browser.script("return performance.getEntriesByType('resource').map((e) => e.name)")
    assert all(name.startswith(site.url + "/") for name in loaded)


def test_the_front_page_answers_at_a_glance(browser, site):
    browser.open(site.url)
    assert browser.texts("h1") == ["A search for primes of the form d·2^n−1 and 1 other form"]
    assert browser.texts(".ranges h3") == ["d·2^n−1", "10^(2n+1)−d·10^n−1"]
    assert browser.texts(".statement") == ["10^757−10^378−1 is prime."]
    strip = browser.find(".digits")
    assert strip.accessible_name == "In decimal: 378 nines, then 8, then 378 nines"
    assert browser.facts()["Primes found"] == str(len(paper_primes(400)))
    assert "1+1<img src=x" in browser.texts("td bdi")[0] and not browser.texts("img")
    browser.control("Copy the command to join").click()
    browser.wait_for_text("Copied")
    assert browser.script("return String(getSelection())") == f"curio work --server {site.url}"


def test_the_policy_stops_markup_that_gets_into_the_page(browser, site):
    browser.open(f"{site.url}/lookup")
    browser.script("document.body.setAttribute('style', 'display: none');"
                   "try { document.body.innerHTML = '<img>' } catch {}")
    assert browser.find("h1").is_displayed() and len(browser.complaints()) == 2


def test_the_list_is_sorted_filtered_and_paged(browser, site):
    def digits():
        return [int(text) for text in browser.texts("tbody td:nth-child(2)")]

    lengths = sorted(len(str(value(prime))) for prime in paper_primes(400))
    browser.open(f"{site.url}/primes?limit=5")
    assert digits() == lengths[:-6:-1]
    browser.follow("Next page →")
    assert digits() == lengths[-6:-11:-1]
    browser.follow("Digits")
    assert digits() == lengths[:5]
    browser.fill(min_digits=50, max_digits=200)
    browser.follow("Filter")
    assert digits() == [each for each in lengths if 50 <= each <= 200]
    download = site.request("GET", browser.control("CSV").get_dom_attribute("href"))
    assert len(download.text.splitlines()) == 1 + len(digits())
    browser.fill(finder="nobody")
    browser.follow("Filter")
    browser.wait_for_text("No prime fits")


def test_a_prime_has_its_proof_and_a_command_that_works(browser, site):
    row = next(row for row in table("rw2021-table3.tsv") if (row["n"], row["d"]) == ("378", "1"))
    browser.open(address_of(site, nines(378, 1)))
    facts = browser.facts()
    assert facts["Auxiliary prime"] == f"q = {row['q1']}" and "Corollary 1" in facts["First test"]
    assert facts["Confirmed by"].startswith("The coordinator")
    command, submission = browser.texts(".copyable code")
    assert submission == "10^757-10^378-1 Near-repdigit, palindrome"
    assert json_lines(curio(*shlex.split(command)[1:], "--json").stdout)[0]["verdict"] == "prime"


def test_clicking_into_the_map_leads_to_the_candidate(browser, site):
    def click(n, low, high):
        strip = browser.find(".strip")
        x = ((n + 0.5 - low) / (high + 1 - low) - 0.5) * strip.size["width"]
        browser.script("arguments[0].scrollIntoView()", strip)
        browser.leave_by(ActionChains(browser.driver, duration=0)
                         .move_to_element_with_offset(strip, round(x), 0).click().perform)

    browser.open(f"{site.url}/ranges/1")
    assert len(browser.texts("circle.prime")) == len(paper_primes(400))
    assert browser.facts()["Time left"] == "None"
    click(200, 3, 400)
    low, high = (int(browser.find(f"[name={end}]").get_property("value")) for end in ("from", "to"))
    assert low < 200 < high < low + 40
    click(200, low, high)
    assert browser.texts(".statement") == ["10^401−10^200−1 is composite."]


def test_a_group_of_d_opens_into_its_rows(browser, site):
    browser.open(f"{site.url}/ranges/2")
    browser.follow("64 to 126")
    browser.follow("64 to 67")
    assert browser.texts(".map .name") == ["d = 64", "d = 65", "d = 66", "d = 67", "n"]


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """Range 1 has 10,000 values of d, and range 60 alone is active. There are three volunteers."""
    with Cluster(tmp_path_factory.mktemp("crowded")) as cluster:
        server = cluster.server(UNLIMITED)
        add_wide_range(server)
        for id in range(2, 61):
            add_range(server, n=f"{id}0..{id}9", paused=id < 60)
        for name in "abc":
            Player(server, name=name)
        yield server


def test_many_ranges_come_a_page_at_a_time(browser, crowded):
    def ids():
        return browser.script("return [...document.querySelectorAll('.ranges h3 a')]"
                              ".map((link) => Number(link.pathname.split('/')[2]))")

    browser.open(crowded.url)
    assert ids() == [60, *range(1, 12)]
    assert browser.texts("h1")[0].endswith(" and at least 1 other form")
    browser.follow("All 60 ranges")
    assert ids() == [60, *range(1, 50)]
    browser.follow("Next page →")
    assert ids() == list(range(50, 60))
    browser.assert_accessible()
    browser.follow("1 active")
    assert ids() == [60] and not browser.texts(".pager")


def test_a_long_list_of_d_has_pages_of_its_own(browser, crowded):
    browser.open(f"{crowded.url}/ranges/1")
    assert "100009, 100011, …, 119999 and" in browser.texts(".lead")[0]
    assert max(browser.script("return performance.getEntriesByType('resource')"
                              ".filter((e) => e.name.includes('progress'))"
                              ".map((e) => e.decodedBodySize)")) < 2000
    browser.follow("All 10,000 values of d")
    browser.follow("Next page →")
    assert browser.texts(".values") == [", ".join(WIDE.split(",")[500:1000])]
    browser.assert_accessible()


def test_the_ranks_of_volunteers_go_on_over_the_page(browser, crowded):
    browser.open(f"{crowded.url}/volunteers?limit=2")
    browser.follow("Next page →")
    assert browser.texts("td.rank") == ["3"] and "3 to 3 of 3" in browser.texts(".aside")


def test_a_look_up_by_keyboard_alone(browser, site):
    def press(*keys):
        ActionChains(browser.driver).send_keys(*keys).perform()

    number = nines(30, 1)
    browser.open(f"{site.url}/lookup")
    press(Keys.TAB, Keys.ENTER, Keys.TAB, number)
    browser.leave_by(lambda: press(Keys.ENTER))
    assert browser.facts()["Residue (RES64)"] == res64(pow(3, value(number) - 1, value(number)))


@pytest.mark.parametrize("path, text", [("/primes/999", "There is no such prime."),
                                        ("/nowhere", "There is no page at this address."),
                                        ("/lookup?number=2^5-1", "in no range")])
def test_what_is_missing_is_said_plainly(browser, site, path, text):
    browser.open(site.url + path)
    browser.wait_for_text(text)
    assert all("404" in complaint for complaint in browser.complaints())


def test_an_empty_page_fills_itself_and_outlasts_an_outage(browser, server):
    browser.open(server.url)
    assert len(browser.texts(".empty")) == 3 and browser.barriers() == []
    copy = browser.control("Copy the command to join")
    browser.script("arguments[0].focus()", copy)
    server.stop()
    browser.wait_for_text("not answering", "#trouble")
    server.start()
    add_range(server, **ONE_PRIME)
    Player(server).drain()
    browser.wait_for_text(f"{SET_PRIME} is prime.")
    assert browser.texts("#trouble") == [""] and browser.driver.switch_to.active_element == copy
    assert all("Failed to load" in complaint for complaint in browser.complaints())


def random_number(chance):
    base = chance.choice([10, 10, 10, 2, 3, 6, 100, 12345])
    exponents = sorted(chance.sample(range(1, chance.choice([12, 60, 400])), chance.randint(1, 3)))
    terms = [f"{chance.choice('+-')}{chance.choice([1, 5, 9, 999, 10**18 - 11])}*{base}^{exponent}"
             for exponent in reversed(exponents)]
    text = "".join(terms) + chance.choice(["+1", "-1"])
    return text.replace("+1*", "+").replace("-1*", "-")[1:]


def test_the_digits_shown_are_the_numbers_own(browser, site):
    chance = random.Random(1)
    numbers = [random_number(chance) for _ in range(600)] + ["2^2-1", "2^11213-1"]
    cases = [(number, str(value(number))) for number in numbers if value(number) > 1]
    browser.open(f"{site.url}/lookup")
    shown = in_module(browser, "lib/decimal.js", "given[0].map((each) => m.expansion(...each))",
                      [(number, len(digits)) for number, digits in cases])
    for (number, digits), text in zip(cases, shown, strict=True):
        if "·" in text:
            digits = digits[:12] + "·" * (len(digits) - 24) + digits[-12:]
        assert text == digits, number
