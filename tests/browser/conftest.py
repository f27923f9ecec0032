import pytest

pytest.register_assert_rewrite("browser")

from browser import Browser  # noqa: E402


@pytest.fixture(scope="session")
def chromium():
    started = Browser()
    yield started
    started.driver.quit()


@pytest.fixture
def browser(chromium):
    """At desktop width, in light. The test fails if it leaves anything on the console."""
    chromium.emulate()
    chromium.complaints()
    yield chromium
    chromium.driver.get("about:blank")
    assert chromium.complaints() == []
