"""The picture of each kind of result, described apart from any way of drawing it."""
