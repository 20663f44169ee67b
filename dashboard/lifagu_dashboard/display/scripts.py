"""The browser code, joined into one script that needs nothing from the network."""

from functools import cache
from pathlib import Path

import pyvis

from .resources import asset

_GRAPH_FILES = (
    "dom.js",
    "terms.js",
    "motion.js",
    "painter.js",
    "bars.js",
    "loans.js",
    "legend.js",
    "picture.js",
    "camera.js",
    "outline.js",
    "keyboard.js",
    "graph.js",
    "tokens.js",
    "board.js",
    "quiz.js",
    "transport.js",
    "player.js",
    "worked.js",
    "upright.js",
    "mount.js",
)


@cache
def bundle(*files: str, exports: tuple[str, ...] = ()) -> str:
    """Return vis-network, the views and further `files`. `Lifagu` holds the views and the `exports`."""
    library = Path(pyvis.__file__).parent / "lib" / "vis-9.1.2" / "vis-network.min.js"
    # The library's last line would make developer tools fetch its source map.
    vis = library.read_text(encoding="utf-8").split("//# sourceMappingURL")[0]
    own = "\n".join(map(asset, (*_GRAPH_FILES, *files)))
    names = ", ".join(("draw", "worked", *exports))
    return f'{vis};\nglobalThis.Lifagu = (() => {{\n"use strict";\n{own}\nreturn {{ {names} }};\n}})();\n'
