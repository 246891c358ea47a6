"""The manual's examples run, and its tables say what the code says."""

import re
from pathlib import Path

import pytest

from engine import PRESETS
from engine.model.parameters import SPECS
from mindetui.explorer.keys import ALL_KEYS

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}


def page(name):
    return PAGES[name].read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["README.md", "api.md", "figures.md", "sbml.md", "sweeps.md"])
def test_python_examples_run(name, cli):
    cli("sbml --preset episodes --out episodes.xml")
    examples = re.findall(r"```python\n(.*?)```", page(name), re.DOTALL)
    assert examples
    exec("".join(examples), {})


@pytest.mark.parametrize("name", sorted(PAGES))
def test_links_lead_somewhere(name):
    targets = re.findall(r"\]\(([^)#]+)", page(name))
    assert [target for target in targets if not (PAGES[name].parent / target).exists()] == []


def test_the_first_steps_run_and_print_what_they_say(cli):
    text = page("first-steps.md")
    commands = re.findall(r"```sh\nmindetui (.+)\n```", text)
    assert len(commands) == 4
    printed = [cli(command).out for command in commands]
    (quoted,) = re.findall(r"```\n(Time .+)\n```", text)
    assert quoted in printed[0]
    assert quoted in printed[1]


def test_the_table_of_movies_is_what_its_example_gives():
    names = {}
    exec(re.search(r"```python\n(.*?)```", page("field.md"), re.DOTALL)[1], names)
    movies = names["movies"]
    for figure in movies[0]:
        assert f"| {figure} | {' | '.join(one[figure] for one in movies)} |" in page("field.md")


def test_tables_are_current():
    for name, spec in SPECS.items():
        assert re.search(
            rf"`{name}` .* {re.escape(spec.allowed)} \| {spec.meaning}", page("model.md")
        )
    assert all(f"`{name}`" in page("model.md") for name in PRESETS)
    assert all(f"| `{key.shown}` | {key.does} |" in page("explorer.md") for key in ALL_KEYS)
