"""From a setup to its results: one simulation, and many runs at once."""
