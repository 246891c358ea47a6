from pathlib import Path

import numpy as np
import pytest

from engine import InputError
from mindetui.measurements import read_measurements

CLEAN = "Cell,Period (s),Zone length (µm)\na,45,1.85\na,48.6,1.725\nb,42,1.9\n"
EXPECTED = {"period": [45, 48.6, 42], "amplitude": [1.85, 1.725, 1.9]}


@pytest.fixture
def read(folder):
    def from_content(content, *flags, name="m.csv"):
        if content is not None:
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_measurements(name, **dict(zip(flags[::2], flags[1::2], strict=True)))

    return from_content


def assert_clean(data):
    assert {k: v.round(9).tolist() for k, v in data.values.items()} == EXPECTED
    assert data.cells.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850", "mac-roman")
        ),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\na", "\n#1").replace("\nb", "\n# the next day\n#2"),
        "Cell  Period (s)  Amplitude [um]\n a  45  1.85\n a  48.6  1.725\n b  42  1.9\n",
        CLEAN.replace(",", "\t").upper(),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Period of MinD, strain 3\nAmplitude\n2026-01-05,22\n\n"
        + CLEAN.replace("\nb", "\n,,\n\nb"),
        CLEAN + "b,NA,n/a\nMean,45.2,1.825\nSD,3.3,0.09\n",
        "cell_id,T [min],zone length (nm)\n7,0.75,1850\n7,0.81,1725\n9,0.7,1900\n",
        'cell,period_s,amplitude_um\na,"45,0","1,85"\n,"48,6","1,725"\nb,42,"1,9"\n',
        " \tCell\tPeriod\tAmplitude\n1\ta\t45\t1.850\n2\ta\t48.6\t1.725\n3\tb\t42\t1.900\n",
        '"cell" "period" "amplitude"\n"1" "a" 45 1.85\n"2" "a" 48.6 1.725\n"3" "b" 42 1.9\n',
        "Cell,Period,Amplitude\n,(min),nm\na,0.75,1850\na,0.81,1725\nb,0.7,1900\n",
        "cellID,periodSec,zoneLengthUm\na,45,1.85\na,48.6,1.725\nb,42,1.9\n",
        "# cell period_s amplitude_um\n1.0e+00 4.5e+01 1.85\n1.0e+00 48.6 1.725\n2.0e+00 42 1.9\n",
        "Cell,Period (mm:ss),Zone length\na,0:45,1.85\na,00:48.6,1.725\nb,0:00:42,1.9\n",
        "Cell,Period,Zone length\ncell 1,45,1.85\ncell\xa01,48.6,1.725\ncell 2,42,1.9\n",
        "ID,T,Zone\nCell,Period,Zone length\nName,Time,Size\n,s,um\n" + CLEAN.partition("\n")[2],
        "t (s),Cell,Period / s,Amplitude in µm\n0,a,45,1.85\n9,b,42,1.9\n45,a,48.6,1.725\n",
    ],
)
def test_files_as_labs_save_them(read, content):
    assert_clean(read(content))


@pytest.mark.parametrize(
    ("content", "words", "flags", "quantity", "values"),
    [
        ("45\n48,6\n42\n", "--bare", ["bare", "period"], "period", [45, 48.6, 42]),
        ("x,y\n1,45\n2,48\n", "--column", ["column", "period=Y"], "period", [45, 48]),
        (
            "Period 1,period,Period (s)\n1,45,40\n2,48,41\n",
            "--column",
            ["column", "period=3"],
            "period",
            [40, 41],
        ),
        (
            "Period,Length\n45,1.8\n48,1.9\n",
            "--column",
            ["column", "amplitude=Length"],
            "amplitude",
            [1.8, 1.9],
        ),
        ("Period\n0.75\n0.8\n", "--unit", ["unit", "period=min"], "period", [45, 48]),
        ("Amplitude (px)\n20\n30\n", "--unit", ["unit", "amplitude=0.05"], "amplitude", [1, 1.5]),
        (
            'Amplitude (nm)\n"1,850"\n"1,725"\n',
            "--decimal",
            ["decimal", "point"],
            "amplitude",
            [1.85, 1.725],
        ),
        (
            "Amplitude (nm);n\n1.850;1\n1.725;1\n",
            "--decimal",
            ["decimal", "comma"],
            "amplitude",
            [1.85, 1.725],
        ),
        (
            "t\n10\n20\n30\n40\n50\n",
            "--column",
            ["column", "period=t"],
            "period",
            [10, 20, 30, 40, 50],
        ),
    ],
)
def test_ambiguity_names_the_flag_that_settles_it(read, content, words, flags, quantity, values):
    with pytest.raises(InputError, match=words):
        read(content)
    assert read(content, *flags).values[quantity] == pytest.approx(values)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN + "b,4o,1.8\n", "row 5: '4o' is not a number"),
        (CLEAN + "b,-42,1.8\n", "row 5: '-42' is no possible period"),
        (CLEAN + "b,1e999,1.8\n", "row 5"),
        (CLEAN + "b,42,5,1.8\n", "row 5 has more fields"),
        (CLEAN + 'b,"42,5",1.8\n', "row 5: '42,5' does not fit the decimal point"),
        ("Period (s)\n45\n", "2 are the least"),
        ("Cell no Period Amplitude\n1 45 1.8\n1 46 1.9\n", "row 2 has fewer fields"),
        ("Period\n45\n#DIV/0!\n", "row 3: '#DIV/0!'"),
        ("", "empty"),
        (b"\x89PNG\0\0\0", "not a text file"),
    ],
)
def test_bad_content_is_named(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_an_index_before_a_comma_is_not_taken_for_a_whole_part(read):
    numbered = "1,45\n2,48\n3,42\n4,44\n5,41\n"
    assert read(",Period (s)\n" + numbered).values["period"].tolist() == [45, 48, 42, 44, 41]
    with pytest.raises(InputError, match="--decimal"):
        read("Period (s)\n" + numbered)
    with pytest.raises(InputError, match="--decimal"):
        read(numbered, "bare", "amplitude")


def test_it_says_what_it_read_and_skipped(read):
    reading = read("Title\ncell,period,cell length,note\n1,45,3,x\n1,NA,\n1,46,\n2,47,\n3,48,2.5\n")
    assert reading.lengths.tolist() == [3, 3, 2.5]
    for words in (
        "3 rows of 2 cells",
        "taken to be in s",
        "above the header: 1.",
        "without a value: 4.",
        "without a cell length: 6.",
        "Not used: 'note'",
    ):
        assert words in " ".join(reading.account)


def test_a_missing_value_costs_only_itself(read):
    values = read(CLEAN + "b,NA,1.7\n").values
    assert (np.isnan(values["period"][3]), values["amplitude"][3]) == (True, 1.7)


PERIODS = np.random.default_rng(0).normal(90, 8, 50).round(2)
BEATS = "Cell,Period\n" + "".join(f"{i // 10},{period}\n" for i, period in enumerate(PERIODS))


@pytest.mark.parametrize(
    "label",
    [
        "Mean ± SD",
        "Std. Dev.",
        "St Dev",
        "S.E.M.",
        "Standard error",
        "n =",
        "Mean (n=50)",
        "Mittelwert",
    ],
)
def test_summaries_are_skipped(read, label):
    assert read(f"{BEATS}{label},50\n").values["period"].tolist() == PERIODS.tolist()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"{BEATS}keskiarvo,90.1\n", "row 52 looks like a summary"),
        (f"{BEATS}\n,{PERIODS.mean():.1f}\n", "row 53 looks like a summary"),
        (f"{BEATS},{PERIODS.mean():.1f}\n,{PERIODS.std():.1f}\n", "summary.* --skip 52,53"),
        (
            "cell,t (s)\n" + "".join(f"{i // 10},{45 + i % 10 * 45}\n" for i in range(50)),
            "as a clock",
        ),
        ("Cell,Median period (s)\n1,90\n2,91\n", "--column period=NAME"),
        ("Cell,Period\n1,80-85\n1,90-95\n", "row 2 has '80-85'"),
    ],
)
def test_what_is_no_beat_is_not_taken_for_one(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_a_placeholder_is_pointed_out(read):
    assert "9999 in row 52" in read(f"{BEATS}5,9999\n").warnings[0]
