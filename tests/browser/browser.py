"""Drives the pages in a real, headless Chromium."""

import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import WebDriverException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from harness import ROOT, wait_for

AXE = ROOT / "tests/browser/node_modules/axe-core/axe.min.js"

DESKTOP, PHONE = 1280, 360

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--disable-dev-shm-usage", "--hide-scrollbars",
         # A process for each page would double the tests' time.
         "--disable-site-isolation-trials", "--disable-back-forward-cache",
         "--disable-features=RenderDocument,ProactivelySwapBrowsingInstance,"
         "SpareRendererForSitePerProcess,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


def program(*names):
    found = [path for name in names if (path := shutil.which(name))]
    assert found, f"{names[0]} is not installed"
    return found[0]


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = program("chromium", "chromium-browser", "google-chrome")
        for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(service=Service(program("chromedriver")), options=options)
        self.driver.set_script_timeout(120)

    def emulate(self, width=DESKTOP, scheme="light", height=900):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": scheme}]})

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def until(self, condition, what):
        """Waits for `condition()`, through the moments when a page is being replaced."""
        def attempt():
            try:
                return condition()
            except WebDriverException:
                return None
        return wait_for(attempt, what)

    def settle(self):
        self.until(lambda: self.script("return document.querySelector('main h1') !== null"
                                       " && document.querySelector('[aria-busy]') === null"),
                   "the page to be drawn")

    def open(self, url):
        self.driver.get(url)
        self.settle()

    def leave_by(self, act):
        """Does something that loads another page, and waits for that."""
        self.script("window.isOldPage = true")
        act()
        self.until(lambda: not self.script("return window.isOldPage"), "another page")
        self.settle()

    def follow(self, label):
        self.leave_by(self.control(label).click)

    def find(self, selector):
        return self.until(lambda: self.driver.find_element(By.CSS_SELECTOR, selector), selector)

    def texts(self, selector):
        return self.script("return [...document.querySelectorAll(arguments[0])]"
                           ".map((element) => element.textContent)", selector)

    def wait_for_text(self, text, selector="main"):
        self.until(lambda: any(text in each for each in self.texts(selector)), repr(text))

    def control(self, label):
        """The link or button of this name, in the open dialog if there is one."""
        return self.until(lambda: self.script(
            "return [...(document.querySelector('dialog') ?? document)"
            ".querySelectorAll('a, button')]"
            ".find((e) => (e.ariaLabel ?? e.textContent) === arguments[0])", label), repr(label))

    def fill(self, **values):
        """Sets fields by name: a flag for a checkbox, and otherwise the value."""
        for name, value in values.items():
            field = self.find(f":is(dialog, body:not(:has(dialog))) [name={name}]")
            self.script(f"arguments[0].{'checked' if isinstance(value, bool) else 'value'}"
                        " = arguments[1]", field, value)

    def facts(self):
        return dict(zip(self.texts("dt"), self.texts("dd")))

    def complaints(self):
        """What the console has said since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def barriers(self, *rules):
        """What axe finds against these rules, or else WCAG 2.2 AA and its own best practices."""
        if not self.script("return 'axe' in window"):
            self.script(AXE.read_text())
        return self.script(
            "return axe.run({preload: false, resultTypes: ['violations'], ...arguments[0]})"
            ".then(({violations}) => violations.flatMap(({id, nodes}) =>"
            " nodes.map((node) => `${id}: ${node.html}`)))",
            {"runOnly": rules} if rules else {"rules": {"target-size": {"enabled": True}}})

    def overflows(self):
        return self.script("return document.documentElement.scrollWidth > innerWidth")

    def assert_accessible(self):
        """On a phone in the dark, only the rules that size and colour bear on are run again."""
        assert (self.barriers(), self.overflows()) == ([], False)
        self.emulate(PHONE, "dark")
        assert (self.barriers("color-contrast", "target-size"), self.overflows()) == ([], False)
        self.emulate()
