"""Charts, described once and drawn in the terminal or to a figure file."""
