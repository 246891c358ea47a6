"""Reading measured periods and zone lengths from files as labs save them."""

from mindetui.files.measurements.hints import Hints
from mindetui.files.measurements.reader import Reading, read_measurements

__all__ = ["Hints", "Reading", "read_measurements"]
