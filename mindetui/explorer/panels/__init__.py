"""The regions of the screen that all views share, one to a module."""
