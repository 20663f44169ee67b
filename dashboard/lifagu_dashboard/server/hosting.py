"""How this server was started. That is set once, before the first visitor."""

from collections.abc import Callable
from dataclasses import dataclass

from lifagu import FactorGraph

CLASSROOM_UPLOAD_MB = 50
CLASSROOM_CELLS = 2**22
CLASSROOM_SIZE = 2_000_000
"""The largest model that a visitor may bring, as `work.size` measures it."""
LOOPBACK_NAMES = frozenset(("localhost", "127.0.0.1", "::1"))


@dataclass
class Hosting:
    classroom: bool = False
    """Whether other machines can connect, so that visitors must share the server."""
    names: frozenset[str] | None = LOOPBACK_NAMES
    """The names that it answers to, or None for any."""
    graph: FactorGraph | None = None
    """The model that each visitor starts with, in place of the default example."""
    reread: Callable[[str], FactorGraph] | None = None
    """If the code page of the served file was guessed, this reads it again in another."""

    @property
    def upload_mb(self) -> int | None:
        """The largest upload, or None for the server's own limit."""
        return CLASSROOM_UPLOAD_MB if self.classroom else None

    @property
    def upload_bytes(self) -> int | None:
        """The most that an upload may unpack to, or None for the engine's own limit."""
        return CLASSROOM_UPLOAD_MB * 2**20 if self.classroom else None


_UNSET = current = Hosting()


def begin(chosen: Hosting) -> None:
    """Set the server up, before its first visitor."""
    from streamlit import net_util

    global current
    current = chosen
    # Streamlit asks outside hosts for this machine's addresses when it checks a request's origin.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)


def assume_a_class() -> None:
    """If plain `streamlit run` started this, as a host does, nobody has said who can connect."""
    if current is _UNSET:
        begin(Hosting(classroom=True, names=None))
