"""Reading measured periods and zone lengths from tables as labs save them.

`reader` takes four steps:

1. `sheets` turns the file into fields of text.
2. `guess` completes the user's options to a `TableLayout`, which says what every field holds.
3. `apply` follows that layout and guesses nothing.
4. `checks` tests the result, and refuses it or adds warnings.

Here a *cell* is always a bacterium, and a *field* is one box of a sheet. Rows have the *numbers*
that a spreadsheet shows, and columns have *places* from 0. A *label* is a column that says where a
value comes from, such as its movie or strain. A *role* is what a column holds, such as `period`.
"""

from .reader import read_measurements

__all__ = ["read_measurements"]
