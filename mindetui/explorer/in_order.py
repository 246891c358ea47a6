"""Taking keys and clicks strictly one after the other.

Textual sends a key to the widget that has the focus, and acts on it later. Keys that arrive
together, as they do over a slow link, then go to a widget that the first of them was to leave.
"""

import asyncio
import contextlib

from textual import events
from textual.app import App
from textual.errors import NoWidget

Typed = events.Key | events.Paste

CLICK_TIMEOUT = 1.0
"""The most seconds for which later input waits for a widget to handle a click."""


def key_of(typed: Typed) -> str:
    """Return Textual's name for a key, or "" for a paste."""
    return typed.key if isinstance(typed, events.Key) else ""


class KeysInOrder(App[None]):
    """An app that has finished with each key, paste or click before it looks at the next."""

    async def take(self, typed: Typed) -> bool:
        """Act on a key or a paste. Returns False to leave it to Textual's bindings."""
        raise NotImplementedError

    async def on_event(self, event: events.Event) -> None:
        from_terminal = not event.is_forwarded
        if not (from_terminal and isinstance(event, Typed) and await self.take(event)):
            await super().on_event(event)
        if from_terminal and isinstance(event, events.MouseUp):
            with contextlib.suppress(NoWidget, TimeoutError):
                widget, _ = self.get_widget_at(*event.screen_offset)
                for node in widget.ancestors_with_self[:-1]:  # the last is this app
                    if node.call_later((handled := asyncio.Event()).set):
                        await asyncio.wait_for(handled.wait(), CLICK_TIMEOUT)
