"""One rule says which texts are numbers, and no control character gets out, in any command."""

import random
import re
import shlex
import unicodedata
from pathlib import Path
from xml.etree import ElementTree

import pytest
import typer

from mindetui import InputError, Parameters, read_measurements
from mindetui.cli import app
from mindetui.cli.common.console import results, table
from mindetui.files.journal import Journal
from mindetui.files.parameter_file import read_parameters
from mindetui.files.protocol_file import read_protocol
from mindetui.files.session_file import read_session
from mindetui.words.numbers import failure
from tests.mindetui.measurements.random_tables import simulated

RELEASED = Path(__file__).parent / "mindetui" / "files" / "released"
NO_NUMBERS = ["1_5", "1\u06605", "\u0967\u096b"]  # with an Arabic zero, and in Devanagari
CONTROLS = [chr(code) for code in (*range(1, 9), *range(14, 28), *range(127, 133), 0x9B, 0x202E)]


def numeric_options():
    program = typer.main.get_command(app)
    for name, command in {"": program, **program.commands}.items():
        for option in command.params:
            if option.metavar in ("N", "X", "SECONDS", "LENGTH"):
                yield f"{name} {option.opts[0]}"


def has_controls(text):
    return any(unicodedata.category(one) in ("Cc", "Cf") for one in text.replace("\n", ""))


def read_progress(path):
    with path.open("rb") as file:
        return dict(Journal(file, path))


def write_table(path, labels=("a",), heading="Strain", period="Period (s)"):
    periods = simulated("standard", "one")[:60, 0]
    rows = [f"{labels[i * len(labels) // 60]},{i // 10},{x:.1f}" for i, x in enumerate(periods)]
    Path(path).write_text("\n".join([f"{heading},Cell,{period}", *rows]), encoding="utf-8")


def test_a_parameter_and_a_table_read_random_texts_as_a_plain_reference_does(folder):
    draw, outcomes = random.Random(1), set()
    for _ in range(300):
        text = "".join(draw.choices("1234512345.e_\u0660\u0967\uff15\uff0e²", k=draw.randint(2, 4)))
        plain = text.replace("\uff15", "5").replace("\uff0e", ".")
        valid = re.fullmatch(r"([0-9]+\.?[0-9]*|\.[0-9]+)(e[0-9]+)?", plain)
        if (valid and not 1 <= float(plain) <= 1e3) or re.search(r"\d\.?[e²]+\.?$", text):
            continue  # out of range, or in a table a number with its unit
        Path("m.csv").write_text(f"Cell,Period (s)\n1,90\n1,{text}\n1,95\n1,85", encoding="utf-8")
        outcomes.add(bool(valid))
        for read in (
            lambda text=text: Parameters(k_off=text).k_off,
            lambda: read_measurements("m.csv", decimal="point").values["period"][1],
        ):
            if valid:
                assert read() == float(plain)
            else:
                with pytest.raises(InputError, match="not a number"):
                    read()
    assert outcomes == {True, False}


def test_every_numeric_option_refuses_what_only_python_takes_for_a_number(cli):
    options = list(numeric_options())
    assert len(options) > 40
    for option, text in zip(options, NO_NUMBERS * len(options), strict=False):
        assert repr(text) in cli(option, text, code=2).err


@pytest.mark.parametrize("text", NO_NUMBERS)
@pytest.mark.parametrize(
    "line",
    [
        "params --set k_cap={}",
        "run --headless --duration 100 --at {}:k_cap=1",
        "run --headless --duration 100 --at 10:k_cap={}",
        "run --headless --duration 100 --start 0.{}",
        "sweep --duration 100 --vary k_cap=1,{}",
        "sweep --duration 100 --vary k_cap=1:{}:2",
        "field --cells 2 --duration 100 --spread k_cap=0.{}",
        "sweep --duration 100 --vary k_cap=1:2:{}",
        "fit m.csv --free k_cap --bounds k_cap=0.1:{}",
        "compare m.csv --unit period={}",
    ],
)
def test_so_does_every_number_within_a_text(line, text, cli):
    write_table("m.csv")
    assert text in cli(line.format(text), code=2).err


def test_whole_numbers_keep_every_digit(cli):
    for seed in (str(2**63 - 1), f"{2**63 - 1}.0", "9.223372036854775807e18"):
        (row,) = cli("run --headless --duration 100 --out - --seed", seed).rows
        assert row["seed"] == str(2**63 - 1)


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("parameters.json", read_parameters),
        ("parameters.toml", read_parameters),
        ("protocol.toml", read_protocol),
        ("session.json", read_session),
        ("checkpoint.json", read_session),
        ("sweep.csv.progress", read_progress),
    ],
)
def test_only_a_later_format_is_told_to_upgrade(name, read, folder):
    def with_version(version):
        text = (RELEASED / name).read_text(encoding="utf-8")
        text, count = re.subn(r'(format_version"? ?[:=] ?)1', rf"\g<1>{version}", text)
        assert count == 1
        Path(name).write_text(text, encoding="utf-8")
        return read(Path(name))

    assert with_version("1.0") == with_version('"1"') == with_version("1")
    for version in ("2", "2.0"):
        with pytest.raises(InputError, match="Upgrade"):
            with_version(version)
    for version in ("0", "0.5", "true", '"one"'):
        with pytest.raises(InputError, match="no release writes"):
            with_version(version)


def test_control_characters_in_labels_reach_neither_the_terminal_nor_a_figure(cli):
    first, second = "\x1b", "".join(CONTROLS)
    write_table("m.csv", [f"a{first}[31m", f"a{second}[31m"], f"Strain{first}")
    question = cli("compare m.csv", code=2).err
    done = cli("compare m.csv --by strain --out - --figure a.svg")
    assert not has_controls(question + done.out + done.err)
    assert "[31m" in "".join(ElementTree.parse("a.svg").getroot().itertext())
    assert len(done.rows) == 2
    assert "30 rows" in cli("compare m.csv --where", f"strain={done.rows[1]['strain']}").err


def test_the_printed_options_spell_a_heading_out_and_still_find_it(cli):
    write_table("m.csv", period="T\x1bc (s)")
    first = cli("compare m.csv --column period=3").out
    assert not has_controls(first)
    options = shlex.split(re.search("Options for this reading:(.*)", first)[1])
    assert cli("compare m.csv", *options).out == first


@pytest.mark.parametrize(
    "line",
    [
        "params --params {}",
        "params --preset {}",
        "params --set {}=1",
        "run --headless --resume {}",
        "run --headless --repeat {}",
        "run --headless --out {}/a.csv",
        "field --protocol {}",
        "sweep --vary k_cap={}:1",
        "compare {}",
        "fit m.csv --free {}",
    ],
)
def test_errors_spell_control_characters_out(line, cli):
    control = random.Random(line).choice(CONTROLS)
    message = cli(line.format(f"a{control}b"), code=2).err
    assert not has_controls(message)
    assert f"a{ascii(control)[1:-1]}b" in message


@pytest.mark.parametrize(
    "line",
    [
        "compare {}.csv",
        "run --headless --duration 100 --out {}.json --figure {}.svg",
        "sweep --duration 100 --vary k_cap=1,2 --jobs 1 --out {}.json",
        "params --out {}.toml",
    ],
)
def test_so_do_messages_that_name_a_file(line, cli):
    name = "a\x1b[2Jb"
    write_table(f"{name}.csv")
    done = cli(line.replace("{}", name))
    assert not has_controls(done.out + done.err)


def test_so_do_the_console_and_the_errors_of_the_system(capsys):
    lines = table("a\x1bb")
    lines.add_row("c\x9bd")
    results().print(lines, "e\x1bf", failure(OSError(28, "No space", "g\x1bh")))
    assert re.findall(r"\w\\x..\w", capsys.readouterr().out) == [
        r"a\x1bb",
        r"c\x9bd",
        r"e\x1bf",
        r"g\x1bh",
    ]


def test_an_underscore_sets_off_thousands(cli):
    (row,) = cli("run --headless --duration 1_000 --seed 12_345_678 --out -").rows
    assert (float(row["duration"]), row["seed"]) == (1000, "12345678")
