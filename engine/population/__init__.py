"""Many independent cells: replicates, and a field of cells that may differ."""
