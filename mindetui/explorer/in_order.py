"""Taking keys strictly one after the other.

Textual sends a key to the widget that has the focus, and acts on it later. Keys that arrive
together, as they do over a slow link, then go to a widget that the first of them was to leave.
"""

from textual import events
from textual.app import App

Typed = events.Key | events.Paste


def key_of(typed: Typed) -> str:
    """Return Textual's name for a key, or "" for a paste."""
    return typed.key if isinstance(typed, events.Key) else ""


class KeysInOrder(App[None]):
    """An app that has finished with each key or paste before it looks at the next."""

    async def take(self, typed: Typed) -> bool:
        """Act on a key or a paste. Returns False to leave it to Textual's bindings."""
        raise NotImplementedError

    async def on_event(self, event: events.Event) -> None:
        if not (isinstance(event, Typed) and not event.is_forwarded and await self.take(event)):
            await super().on_event(event)
