import signal
import socket
import sys
from http.client import HTTPConnection

import pytest

from lifagu import LifaguError
from lifagu_dashboard.server import hosting, serve
from support.dashboard_driver import Server


@pytest.fixture
def started(monkeypatch):
    """The addresses that Streamlit would have been started on."""
    calls = []
    monkeypatch.setattr(serve, "_run_streamlit", lambda *where: calls.append(where[:2]))
    monkeypatch.setattr(serve, "_announce", lambda *_: None)
    monkeypatch.setattr(hosting, "current", hosting.Hosting())
    return calls


def test_a_busy_port_is_refused_but_the_default_moves_on(started, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with pytest.raises(LifaguError, match=f"Port {port} .* is in use"):
            serve.serve(None, "127.0.0.1", port, False)
        monkeypatch.setattr(serve, "_FIRST_PORT", port)
        assert serve.serve(None, "127.0.0.1", None, False) == 0
    [(address, chosen)] = started
    assert (address, hosting.current.classroom) == ("127.0.0.1", False)
    assert chosen > port


def test_a_bad_file_or_port_is_refused_before_anything_starts(started, tmp_path):
    (tmp_path / "bad.json").write_text('{"variables": []}')
    with pytest.raises(LifaguError, match="factors"):
        serve.serve(str(tmp_path / "bad.json"), "127.0.0.1", None, False)
    with pytest.raises(LifaguError, match="from 1 to 65535"):
        serve.serve(None, "127.0.0.1", 70_000, False)
    assert not started


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals to one process.")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_the_server_is_no_error(stop):
    with Server() as server:
        connection = HTTPConnection("127.0.0.1", server.port, timeout=60)
        connection.request("GET", "/_stcore/health")
        assert connection.getresponse().status == 200
        connection.close()
        server.process.send_signal(stop)
        assert server.process.wait(60) == 0
        assert "Traceback" not in server.output()
