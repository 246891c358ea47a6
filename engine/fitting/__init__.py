"""Holding the model against measurements."""
