"""The explorer. Its screen draws the frames that `session` makes, and simulates nothing."""
