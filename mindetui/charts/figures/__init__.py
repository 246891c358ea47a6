"""Drawing with matplotlib, for figure files and notebooks."""
