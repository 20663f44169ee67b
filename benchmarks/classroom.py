"""Many visitors at once, each speaking to the server as a browser would, over Streamlit's websocket.

Thirty real tabs on a small machine would measure the browser instead of the server.
"""

import asyncio
import json
import random
import re
import time
from dataclasses import dataclass, field
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

from lifagu import formats
from lifagu_dashboard.session import gallery

ROUNDS = 3
_OWN_NAME = re.compile(r"Epid(\d+)x")


@dataclass
class Outcome:
    seconds: list[float] = field(default_factory=list)
    errors: int = 0
    mix_ups: int = 0
    lifts: int = 0
    """How many heavy lifts were done meanwhile."""


def simulate(port: int, visitors: int, pause: tuple[float, float], hogs: int = 0) -> Outcome:
    """Let visitors edit and query an example, waiting a random time within `pause` before each action.

    Meanwhile `hogs` more keep lifting the served model at new thresholds. Those lifts are not timed.
    """
    outcome = Outcome()

    async def room() -> None:
        hogging = [asyncio.create_task(_hog(port, number, outcome)) for number in range(hogs)]
        await asyncio.gather(*(_visit(port, number, pause, outcome) for number in range(visitors)))
        # One that ended by itself has failed, and the room was quieter than reported.
        outcome.errors += sum(not task.cancel() for task in hogging)

    asyncio.run(room())
    return outcome


def _connect(port: int) -> connect:
    address = f"ws://127.0.0.1:{port}/_stcore/stream"
    return connect(address, subprotocols=["streamlit"], max_size=None, proxy=None, open_timeout=60)


async def _hog(port: int, number: int, outcome: Outcome) -> None:
    async with _connect(port) as socket:
        tab = _Tab(socket, random.Random(number), (0, 0), Outcome())
        await tab.act()
        while not tab.outcome.errors:
            await tab.act(
                widget=tab.inputs["Threshold θ"], double_array_value={"data": [tab.random.random()]}
            )
            outcome.lifts += 1


async def _visit(port: int, number: int, pause: tuple[float, float], outcome: Outcome) -> None:
    async with _connect(port) as socket:
        tab = _Tab(socket, random.Random(number), pause, outcome)
        await tab.act(query=f"example={gallery.DEFAULT}")
        await tab.send("restore", {})
        await tab.send("graph_model", {"type": "select", "ids": ["v:Epid"]})
        await tab.act(widget=tab.inputs["Variable name"], string_value=f"Epid{number}x")
        graph = gallery.example(gallery.DEFAULT).graph
        unknown = set(graph.unknown_factors)
        for factor in tab.random.sample([name for name in graph.factor_names if "bob" in name], ROUNDS):
            await tab.send("graph_model", {"type": "action", "action": "unknown", "ids": [f"f:{factor}"]})
            unknown.add(factor)
            await tab.act(page="Query")
            await tab.observe(f"Treat.eve.m{tab.random.randint(1, 2)}", tab.random.choice(("true", "false")))
            kept = formats.loads(tab.data("keep")["record"]["graph"])
            outcome.mix_ups += set(kept.unknown_factors) != unknown
            outcome.mix_ups += set(_OWN_NAME.findall(str(tab.data("groups")))) != {str(number)}
            await tab.act(page="Model")


class _Tab:
    def __init__(
        self, socket: ClientConnection, rng: random.Random, pause: tuple[float, float], outcome: Outcome
    ) -> None:
        self.socket, self.random, self.pause, self.outcome = socket, rng, pause, outcome
        self.components: dict[str, Any] = {}
        self.inputs: dict[str, str] = {}
        self.pages: dict[str, str] = {}
        self.page = ""
        self.held: dict[str, ForwardMsg] = {}
        self.count = 0

    def component(self, key: str) -> Any:
        return next(found for name, found in self.components.items() if name.endswith(key))

    def data(self, key: str) -> Any:
        component = self.component(key)
        return json.loads(component.json or component.mixed.json)

    async def send(self, key: str, event: dict[str, Any]) -> None:
        self.count += 1
        events = [{**event, "visit": self.data(key)["visit"], "number": self.count}]
        await self.act(widget=self.component(key).id, json_value=json.dumps({"events": events}))

    async def observe(self, variable: str, state: str) -> None:
        before = self.data("keep")["record"]["given"]
        await self.send("groups", {"act": "observe", "value": state, "subject": variable})
        self.outcome.errors += self.data("keep")["record"]["given"] == before

    async def act(
        self, page: str | None = None, widget: str | None = None, query: str = "", **value: Any
    ) -> None:
        """Ask for a run, and time it until the page is complete."""
        await asyncio.sleep(self.random.uniform(*self.pause))
        self.page = self.pages[page] if page else self.page
        request = BackMsg()
        request.rerun_script.page_script_hash = self.page
        request.rerun_script.query_string = query
        request.rerun_script.cached_message_hashes.extend(self.held)
        if widget:
            request.rerun_script.widget_states.widgets.add(id=widget, **value)
        started = time.perf_counter()
        await self.socket.send(request.SerializeToString())
        while not self._take(ForwardMsg.FromString(await self.socket.recv(decode=False))):
            pass
        self.outcome.seconds.append(time.perf_counter() - started)

    def _take(self, message: ForwardMsg) -> bool:
        """Note what a message shows, and say whether it ends the run."""
        if message.metadata.cacheable and not message.ref_hash:
            self.held[message.hash] = message
        message = self.held.get(message.ref_hash, message)
        element = message.delta.new_element
        if element.HasField("bidi_component"):
            self.components[element.bidi_component.id] = element.bidi_component
        self.inputs |= {found.label: found.id for found in (element.text_input, element.slider)}
        self.outcome.errors += element.HasField("exception") or element.alert.format == element.alert.ERROR
        self.pages |= {
            page.page_name: page.page_script_hash for page in reversed(message.navigation.app_pages)
        }
        return (
            message.HasField("script_finished") and message.script_finished == message.FINISHED_SUCCESSFULLY
        )
