"""Starting the dashboard's server."""

import errno
import gc
import ipaddress
import re
import signal
import socket
import sys
import threading
import time
import webbrowser
from contextlib import suppress
from functools import partial
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from lifagu import FactorGraph, InputError, formats

from . import hosting

_FIRST_PORT = 8501
_PORTS_TRIED = 100


def serve(
    file: str | None,
    host: str,
    port: int | None,
    browser: bool,
    encoding: str | None = None,
    base_path: str = "",
    public_url: str | None = None,
) -> int:
    """Serve until interrupted and return the exit status. A bad file, host or port raises a LifaguError."""
    base_path, public = _checked_path(base_path), None if public_url is None else _checked_url(public_url)
    reading = None if file is None else formats.read_model(file, encoding=encoding)
    family, address = _resolve(host)
    port = _free_port(family, address, port)
    is_local = ipaddress.ip_address(address).is_loopback
    names = hosting.LOOPBACK_NAMES | {address, host.lower().removesuffix(".")}
    hosting.begin(
        hosting.Hosting(
            classroom=not is_local or public is not None,
            names=names | ({public.hostname or ""} if public else set()) if is_local else None,
            graph=formats.for_drawing(reading.graph) if reading else None,
            reread=partial(_read_as, file) if file and reading and reading.guessed else None,
        )
    )
    threading.Thread(
        target=_announce, args=(address, port, base_path, public_url, browser), daemon=True
    ).start()
    _run_streamlit(address, port, base_path, public)
    return 0


def _checked_path(typed: str) -> str:
    parts = [part for part in typed.split("/") if part]
    if not all(re.fullmatch(r"\w[\w.~-]*", part, re.ASCII) for part in parts):
        raise InputError(
            "The base path may hold letters, digits and . _ ~ - between slashes, "
            f"as in /class/lifagu, not {typed!r}."
        )
    return "/".join(parts)


def _checked_url(typed: str) -> SplitResult:
    with suppress(ValueError):
        if (url := urlsplit(typed)).scheme in ("http", "https") and url.hostname:
            return url
    raise InputError(f"The public address must be like https://example.org/lifagu, not {typed!r}.")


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


def _announce(address: str, port: int, base_path: str, public_url: str | None, browser: bool) -> None:
    """Once the server answers, print its address and open it."""
    local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    while True:
        try:
            socket.create_connection((local, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    place = f"{port}/{base_path}".rstrip("/")
    url = f"http://[{local}]:{place}" if ":" in local else f"http://{local}:{place}"
    print(f"LIFAGU is running at {url}. Press Ctrl+C to stop it.", flush=True)
    if hosting.current.classroom:
        shared = (
            url if local == address else f"http://{socket.gethostname()}:{place} or this machine's address"
        )
        print(f"Anyone who can reach {public_url or shared} can use it. There is no password.", flush=True)
    if browser:
        webbrowser.open(url)


def _run_streamlit(address: str, port: int, base_path: str, public: SplitResult | None) -> None:
    from streamlit.web import cli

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
        "server.baseUrlPath": base_path,
        "server.enableStaticServing": False,
        "browser.gatherUsageStats": False,
    }
    if hosting.current.classroom:
        options |= {"server.maxUploadSize": hosting.CLASSROOM_UPLOAD_MB, "client.showErrorDetails": "type"}
    if public:  # a proxy may pass its own name as the Host, and the page's origin must be let in all the same
        options["server.corsAllowedOrigins"] = f"{public.scheme}://{public.netloc}"
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(Path(__file__).with_name("asgi.py")), *flags], standalone_mode=False)
