"""A public coordinator: deploy/caddy/Caddyfile in the real Caddy, with a private authority."""

import http.client
import socket
import ssl

import pytest

from harness import ROOT, curio, refusal, wait_for
from workers import listed_primes, paper_primes

# Everything stays on loopback, and nothing outside the test's folder changes.
PRIVATE = """{
    admin off
    local_certs
    skip_install_trust
    auto_https disable_redirects
    default_bind 127.0.0.1
}
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Caddy:
    def __init__(self, cluster, server, name="caddy"):
        folder = cluster.folder / name
        folder.mkdir()
        self.port = free_port()
        self.url = f"https://localhost:{self.port}"
        self.authority = folder / "caddy/pki/authorities/local/root.crt"
        site = (ROOT / "deploy/caddy/Caddyfile").read_text()
        site = site.replace("primes.example.org", self.url).replace(":8080", f":{server.port}")
        (folder / "Caddyfile").write_text(PRIVATE + site)
        process = cluster.spawn("caddy", "run", "--config", folder / "Caddyfile",
                                env={"XDG_DATA_HOME": folder})
        process.wait_for_output("certificate obtained successfully")
        wait_for(self.answers, "Caddy to serve its certificate")

    def answers(self):
        try:
            return self.status("127.0.0.200")
        except OSError:
            return False

    def status(self, client, headers=None):
        connection = http.client.HTTPSConnection(
            "localhost", self.port, source_address=(client, 0),
            context=ssl.create_default_context(cafile=self.authority))
        try:
            connection.request("GET", "/api/v1/status", headers=headers or {})
            return connection.getresponse().status
        finally:
            connection.close()


@pytest.fixture
def server(cluster):
    return cluster.server("--config", ROOT / "deploy/settings/server.ini")


def test_a_worker_completes_a_range_over_tls(cluster, server):
    caddy = Caddy(cluster, server)
    curio("range", "add", "--form", "nines", "--n", "3..400", "--verify", "none",
          "--server", caddy.url, "--ca", caddy.authority, "--token-file", server.token_file)
    worker = cluster.worker(caddy.url, "--ca", caddy.authority, "--until-idle")
    worker.wait()
    assert "clear" not in worker.stderr
    assert listed_primes(server) == paper_primes(400)


def test_a_worker_refuses_a_wrong_certificate(cluster, server):
    caddy, other = Caddy(cluster, server), Caddy(cluster, server, "other")
    for trust in [], ["--ca", other.authority]:
        line = refusal("work", "--server", caddy.url, *trust, status=1)
        assert "refusing the certificate" in line


def test_rate_limits_see_the_real_client(cluster):
    server = cluster.server("--config", ROOT / "deploy/settings/server.ini", "--rate-limit", "0.1")
    caddy = Caddy(cluster, server)
    disguises = ({"X-Forwarded-For": f"127.0.1.{i}"} for i in range(200))
    assert any(caddy.status("127.0.0.2", disguise) == 429 for disguise in disguises)
    assert caddy.status("127.0.0.3") == 200
