"""The program's help fits on one screen, and leads to every flag."""

import re

import typer

from mindetui.cli import app
from mindetui.cli.common.measured import TableFlags
from mindetui.explorer.terminal.display import Display


def test_the_help_fits_45_lines_with_every_command(cli):
    text = cli("--help").out
    assert len(text.splitlines()) <= 45
    assert max(map(len, text.splitlines())) <= 100
    commands = typer.main.get_command(app).commands
    assert [name for name in commands if f"\n  {name} " not in text] == []


def test_every_flag_is_in_the_help_or_where_that_says(cli):
    text = cli("--help").out
    assert "'compare --help'" in text
    listed = set(re.findall(r"--[\w-]+", text + cli("compare --help").out))
    assert {one.opts[-1] for one in typer.main.get_command(app).params} <= listed


def test_run_hides_only_the_options_that_read_a_table(cli):
    text = cli("run --help").out
    assert "'compare --help'" in text
    flags = {one.opts[-1] for one in typer.main.get_command(app).commands["run"].params}
    hidden = flags - set(re.findall(r"--[\w-]+", text))
    assert hidden == {f"--{name}" for name in vars(TableFlags())}


def test_the_help_states_the_budget_that_is_kept(cli):
    stated = 1000 * float(re.search(r"at most (\S+) kB/s", cli("--help").out)[1])
    assert 0.9 * stated < Display(low_bandwidth=True).bytes_per_second < stated == 8000
