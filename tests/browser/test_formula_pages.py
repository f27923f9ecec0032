"""The pages and the public routes for ranges of the newer forms and of formulas."""

import pytest
from selenium.webdriver import ActionChains

import openapi
from harness import Cluster
from players import add_range
from test_operator_page import answer, sign_in
from test_public_pages import UNLIMITED, in_module


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Ranges 1 to 3 are finished, and 4 and 5 have not begun. The OEIS has their primes, as
    A004023 and A002981."""
    with Cluster(tmp_path_factory.mktemp("site")) as cluster:
        server = cluster.server(UNLIMITED, "--audit-share=0")
        openapi.watch(server)
        for parameters in (dict(form="repunit", n="1000..1040"),
                           dict(form="factorial", n="30..60"),
                           dict(form="nines", m="1,3", d="1,2", n="3..20")):
            add_range(server, verify="none", **parameters)
        cluster.worker(server, "--until-idle", "--priority=normal", "--name=Ada").wait()
        add_range(server, form="fermat", base="2,6,10", n="1..12", paused=True)
        server.call("POST", "/api/v1/ranges",
                    dict(formula="n!+d", d="1,-1", n="20000..30000", paused=True), server.token)
        yield server


def test_a_probable_prime_is_a_find_and_is_never_called_prime(browser, site):
    shown = "(10^1031−1)/9"
    for path in ("/", "/ranges/1"):
        browser.open(site.url + path)
        assert shown in browser.texts("table[aria-label$='probable primes'] a")
        assert browser.texts("td a").count(shown) == 1
    browser.assert_accessible()
    browser.follow(shown)
    assert browser.texts("h1") == [f"{shown} is a probable prime."]
    assert browser.find(".digits").accessible_name == "In decimal: 1,031 ones"
    assert "strong-lucas" in browser.facts()["Second test"]
    browser.open(f"{site.url}/volunteers")
    assert browser.texts("td a[href*=probable]") == ["1"]
    assert "1031" not in site.request("GET", "/feed.atom").text
    feed = site.request("GET", "/feed.atom?verdict=probable-prime").text
    assert "(10^1031-1)/9 is a probable prime</title>" in feed and "proved" not in feed


def test_rows_are_named_by_what_varies(browser, site):
    browser.open(f"{site.url}/ranges/4")
    assert browser.texts(".rows .name") == ["b = 2", "b = 6", "b = 10", "n"]
    browser.open(f"{site.url}/ranges/3?from=5&to=5")
    assert browser.texts(".rows .name")[:4] == [f"m = {m}, d = {d}" for m in (1, 3) for d in (1, 2)]
    assert "m = 1, 3 and d = 1, 2 and 3 ≤ n ≤ 20" in browser.texts("main")[0]
    strip = browser.driver.find_elements("css selector", ".strip")[3]
    browser.leave_by(ActionChains(browser.driver).click(strip).perform)
    browser.wait_for_text("10^13−2·10^5−1", ".statement")
    assert site.get("/api/v1/ranges/3/d")["values"] == ["1", "2"]
    assert site.get("/api/v1/ranges/3/progress")["d_count"] == 2


@pytest.mark.parametrize("asked, number, state, factor", [
    ("number=41!%2B1", "41!+1", "prime", None),
    ("range=2&d=1&n=41", "41!+1", "prime", None),
    ("number=40!%2B1", "40!+1", "sieved", "41"),  # by Wilson's theorem
    ("number=R(1031)", "(10^1031-1)/9", "probable_prime", None),
    ("number=R(1002)", "(10^1002-1)/9", "sieved", "3"),
    ("number=25000!-1", "25000!-1", "waiting", None),
    ("range=4&base=6&n=3", "6^8+1", "sieved", "17"),
])
def test_any_candidate_is_looked_up(site, asked, number, state, factor):
    found = site.get(f"/api/v1/candidate?{asked}")
    assert (found["number"], found["state"], found["factor"]) == (number, state, factor)


def test_the_digits_of_a_quotient_are_those_of_python(browser, site):
    browser.open(f"{site.url}/lookup")
    wings = {f"({a}*10^{2 * n + 1}{9 * (d - a):+}*10^{n}-{a})/9": f"{a}" * n + f"{d}" + f"{a}" * n
             for a in (1, 3, 7) for d in range(10) if d != a for n in (1, 30)}
    assert all(eval(number.replace("^", "**").replace("/", "//")) == int(digits)
               for number, digits in wings.items())
    cases = [*([number, len(digits)] for number, digits in wings.items()), ["(10^600-1)/7", 600]]
    assert in_module(browser, "lib/decimal.js", "given[0].map((c) => m.expansion(...c))",
                     cases) == [*wings.values(), ""]


def test_the_operator_adds_a_formula(browser, server):
    sign_in(browser, server, "ranges")
    answer(browser, "Add a range", formula="10^n-k", n="1..9")
    browser.wait_for_text("'k'", "dialog .problem")
    assert len(browser.complaints()) == 1
    browser.fill(formula="78557*2^n+1", n="1..1000")
    browser.control("Estimate first").click()
    browser.wait_for_text("no primes", "dialog [role=status] .problem")
    browser.fill(formula="(10^(2n+1) + 18*10^n - 1)/9", n="1..500")
    browser.control("Estimate first").click()
    browser.wait_for_text("500", "dialog dd")
    browser.assert_accessible()
    browser.control("Add").click()
    browser.wait_for_text("Add a range: done.", ".notice")
    assert server.get("/api/v1/ranges/1/progress")["formula"] == "(10^(2*n+1)+18*10^n-1)/9"
