"""Drawing in characters, for the explorer and for printed output."""
