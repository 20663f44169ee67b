"""The graph view and the step player as HTML for a page that opens offline."""

from typing import Any

from lifagu.analysis.replay import Replay
from lifagu.drawing import Scene

from ..display import markup, resources, scripts
from .payload import Look, view_data
from .playback import playback_data, words_data

_MOST_WORDS = 20_000


def head() -> str:
    """Return the style and script that the views need, once per page.

    The page may set the CSS variables --st-text-color, --st-background-color and --st-primary-color.
    """
    script = (
        scripts.bundle("findings.js", exports=("findings",))
        .replace("</script", "<\\/script")
        .replace("<!--", "<\\!--")
    )
    style = resources.asset("graph.css") + resources.asset("worked.css")
    return f"<style>{style}</style><script>{script}</script>"


def graph(scene: Scene, key: str, look: Look | None = None, height: int = 520) -> str:
    """Return a view of a scene. `key` must be unique on the page."""
    return embed("draw", view_data(scene, look, key=key, height=f"{height}px"))


def steps(scene: Scene, replay: Replay, key: str = "steps", height: int = 660) -> str:
    """Return the player, with every step of `replay` on `scene`."""
    playback = playback_data(scene, replay) | words_data(replay, 0, _MOST_WORDS)
    return embed("draw", view_data(scene, key=key, height=f"{height}px", playback=playback))


def embed(entry: str, data: dict[str, Any]) -> str:
    """Return a place that `Lifagu[entry]` fills from the data."""
    call = f"Lifagu.{entry}(document.currentScript.parentElement, {markup.script_json(data)})"
    return f"<div><script>{call}</script></div>"
