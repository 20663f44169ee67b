"""A real server on loopback, asked under its own names and under others."""

from contextlib import closing
from http.client import HTTPConnection

import pytest

from lifagu_dashboard.server import host_check, hosting
from support.dashboard_driver import Server

HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture(scope="module")
def server():
    with Server() as running:
        yield running


def statuses(server, host):
    """The answers to a request for the page, for the health check and for the websocket."""
    found = []
    for path, headers in (("/", {}), ("/_stcore/health", {}), ("/_stcore/stream", HANDSHAKE)):
        with closing(HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
            connection.request("GET", path, headers={"Host": host, "Origin": f"http://{host}", **headers})
            found.append(connection.getresponse().status)
    return found


@pytest.mark.parametrize("host", ["127.0.0.1:{}", "localhost:{}", "LocalHost.:9000", "[::1]:{}", "localhost"])
def test_its_own_names_are_served(server, host):
    assert statuses(server, host.format(server.port)) == [200, 200, 101]


@pytest.mark.parametrize(
    "host", ["other.test:{}", "localhost.other.test", "127.0.0.1.other.test", "localhost:80@other.test", ""]
)
def test_any_other_name_is_refused(server, host):
    assert statuses(server, host.format(server.port)) == [403, 403, 403]


def test_a_class_may_use_any_name(monkeypatch):
    assert not host_check.is_own("lecture-hall.test:8501")
    monkeypatch.setattr(hosting.current, "names", None)
    assert host_check.is_own("lecture-hall.test:8501")
