"""The commands, the explorer and files. The science is in `engine`."""
