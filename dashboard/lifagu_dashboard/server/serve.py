"""Starting the dashboard's server."""

import errno
import gc
import ipaddress
import signal
import socket
import sys
import threading
import time
import webbrowser
from functools import partial
from pathlib import Path

from lifagu import FactorGraph, InputError, formats

from . import hosting

_FIRST_PORT = 8501
_PORTS_TRIED = 100


def serve(file: str | None, host: str, port: int | None, browser: bool, encoding: str | None = None) -> int:
    """Serve until interrupted and return the exit status. A bad file, host or port raises a LifaguError."""
    reading = None if file is None else formats.read_model(file, encoding=encoding)
    family, address = _resolve(host)
    port = _free_port(family, address, port)
    hosting.current = hosting.Hosting(
        classroom=not ipaddress.ip_address(address).is_loopback,
        graph=formats.for_drawing(reading.graph) if reading else None,
        names=hosting.LOOPBACK_NAMES | {address, host.lower().removesuffix(".")},
        reread=partial(_read_as, file) if file and reading and reading.guessed else None,
    )
    threading.Thread(target=_announce, args=(address, port, browser), daemon=True).start()
    _run_streamlit(address, port)
    return 0


def _read_as(file: str, encoding: str) -> FactorGraph:
    return formats.for_drawing(formats.read_model(file, encoding=encoding).graph)


def _resolve(host: str) -> tuple[socket.AddressFamily, str]:
    try:
        found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise InputError(f"The host {host!r} is not an address or a known name.") from None
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, str(address[0])


def _free_port(family: socket.AddressFamily, address: str, wanted: int | None) -> int:
    if wanted is not None and not 0 < wanted < 2**16:
        raise InputError(f"The port must be from 1 to 65535, not {wanted}.")
    for port in [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + _PORTS_TRIED):
        try:
            socket.create_server((address, port), family=family).close()
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise InputError(f"Cannot listen on {address}, port {port}: {error.strerror}.") from None
        else:
            return port
    raise InputError(f"Port {wanted or _FIRST_PORT} on {address} is in use. Choose another with --port.")


def _announce(address: str, port: int, browser: bool) -> None:
    """Once the server answers, print its address and open it."""
    local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    while True:
        try:
            socket.create_connection((local, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    url = f"http://[{local}]:{port}" if ":" in local else f"http://{local}:{port}"
    print(f"LIFAGU is running at {url}. Press Ctrl+C to stop it.", flush=True)
    if hosting.current.classroom:
        shared = (
            url if local == address else f"http://{socket.gethostname()}:{port} or this machine's address"
        )
        print(f"Anyone who can reach {shared} can use it. There is no password.", flush=True)
    if browser:
        webbrowser.open(url)


def _run_streamlit(address: str, port: int) -> None:
    from streamlit import net_util
    from streamlit.web import cli

    # Streamlit asks outside hosts for this machine's addresses when it checks a request's origin.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    # A visitor's run often lets go of the interpreter, and waits this long behind heavy work each time.
    sys.setswitchinterval(0.0005)
    # Each run makes thousands of short-lived objects, which would set off many needless collections.
    gc.set_threshold(10_000)
    # Once it has shut down, the server raises the signal again. Stopping is no error, and needs no traceback.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    # As flags, these outrank any Streamlit settings in the user's own files and environment.
    options = {
        "server.address": address,
        "server.port": port,
        "server.headless": True,
        "server.baseUrlPath": "",
        "server.enableStaticServing": False,
        "browser.gatherUsageStats": False,
    }
    if hosting.current.classroom:
        options |= {"server.maxUploadSize": hosting.CLASSROOM_UPLOAD_MB, "client.showErrorDetails": "type"}
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(Path(__file__).with_name("asgi.py")), *flags], standalone_mode=False)
