"""How long each regime of a cell lasts, and when it will end."""
