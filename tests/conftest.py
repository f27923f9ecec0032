"""Fixtures for every test that runs the real programs."""

import pytest

pytest.register_assert_rewrite("harness")

import harness  # noqa: E402


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keeps each test away from the user's settings, state and proxies."""
    home = tmp_path_factory.mktemp("home")
    for name, value in harness.private_environment(home).items():
        monkeypatch.setenv(name, value)
    return home


@pytest.fixture
def cluster(tmp_path):
    """Starts servers, workers and other processes, and ends them after the test."""
    with harness.Cluster(tmp_path) as started:
        yield started


@pytest.fixture
def server(cluster):
    """A running coordinator with an empty database."""
    return cluster.server()
