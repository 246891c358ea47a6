"""Arrays, checks of input, numbers as text, and tables of rows."""
