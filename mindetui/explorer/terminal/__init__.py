"""What the terminal can do, and the wire to it."""
