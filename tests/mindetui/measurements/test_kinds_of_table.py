"""What one row is: a beat, a mean, a time, or nothing of use; and of which cell and condition."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mindetui import InputError, read_measurements

RANDOM = np.random.default_rng(3)
P = RANDOM.normal(90, 9, (30, 10)).round(1)
A = RANDOM.normal(1.8, 0.2, (30, 10)).round(2)
TIMES = P.cumsum(axis=1).round(1)


def table(header, row, cells=6, beats=8):
    """`row` gives the cells of a line from the numbers of the cell and the beat."""
    lines = (",".join(map(str, row(c, b))) for c in range(cells) for b in range(beats))
    return "\n".join([header, *lines, ""])


def zone(time):
    return round(max(0, 2 - abs(time % 90 - 40) / 20), 2)


@pytest.fixture
def read(folder):
    def from_text(text, **options):
        Path("m.csv").write_text(text, encoding="utf-8")
        return read_measurements("m.csv", **options)

    return from_text


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Cell,Period (s),SD (s),Cycles", lambda c, b: (c, P[c, 0], A[c, 0], 8 + c % 2 * 4)),
        ("Cell,Mean period (s),n", lambda c, b: (chr(65 + c), P[c, 0], 8 + c % 2 * 4)),
        ("Period,SEM,No. of beats", lambda c, b: (P[c, 0], A[c, 0], 8 + c % 2 * 4)),
        ("Cell,Period,SD,N", lambda c, b: (c % 5, P[c, 0], A[c, 0], 8 + c % 2 * 4)),
    ],
)
def test_means_with_their_counts(read, header, row):
    data = read(table(header, row, 20, 1))
    assert data.outline == "20 cells, one mean of 8 to 12 beats each"
    assert (data.values["period"].tolist(), data.beats.tolist()) == ([*P[:20, 0]], [8, 12] * 10)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Cell,Period (s)", lambda c, b: (c, P[c, 0])),
        ("Movie,Cell,Period (s)", lambda c, b: (c // 5, c % 5, P[c, 0])),
        ("Cell length (µm),Period (s)", lambda c, b: (A[c, 0] + 1, P[c, 0])),
        ("Aufnahme,Cell,Period (s)", lambda c, b: (c // 5, c % 5, P[c, 0])),
        ("Name,Period (s)", lambda c, b: (f"b{c}x", P[c, 0])),
        ("Mean period (s)", lambda c, b: [P[c, 0]]),
        ("Period (s),SD", lambda c, b: (P[c, 0], A[c, 0])),
        ("Cell,Period (s),N frames", lambda c, b: (c, P[c, 0], 300)),
        ("Cell,Period (s),Cycles/min", lambda c, b: (c, P[c, 0], 2)),
        ("Cell,Period (s)", lambda c, b: ("\n" * (c == 10) + str(c % 10), P[c, 0])),
        ("Cell,Period (s)", lambda c, b: (c if c < 8 else c - 8, P[c, 0])),
        ("Period (s),n", lambda c, b: (P[c, 0], 40 + 3 * c % 7)),
    ],
)
def test_a_row_that_may_be_a_mean_is_asked_about(read, header, row):
    text = table(header, row, 20, 1)
    with pytest.raises(InputError, match=r"--beats 1, .* --beats 10"):
        read(text)
    assert read(text, beats=10).outline == "20 cells, one mean of 10 beats each"
    assert read(text, beats=1).beats is None


@pytest.mark.parametrize("again", [False, True])
def test_a_cells_mean_beside_its_beats_is_no_beat(read, again):
    text = table(
        "Cell,Zone length,Period", lambda c, b: (c, A[c, b], P[c, 0] if again or not b else "")
    )
    with pytest.raises(InputError, match=r"one value for each cell.*--column period=none"):
        read(text)
    assert read(text, column="period=none").outline == "6 cells, 8 beats each"


def test_the_two_poles_of_a_cell_are_not_two_cells(read):
    text = table("Cell,Pole,Mean period,n", lambda c, b: (c, "LR"[b], P[c, b], 9), 6, 2)
    with pytest.raises(InputError, match="--where pole=L"):
        read(text)
    assert read(text, where="pole=L").outline == "6 cells, one mean of 9 beats each"


@pytest.mark.parametrize("title", ["Period (s)", ",Period (s)"])
def test_mean_sd_and_n_under_one_heading(read, title):
    text = table(f"{title}\nCell,Mean,SD,N", lambda c, b: (c, P[c, 0], A[c, 0], 9), 6, 1)
    with pytest.raises(InputError, match="--column period=NUMBER"):
        read(text)
    data = read(text, column="period=2")
    assert (data.values["period"].tolist(), data.beats.tolist()) == ([*P[:6, 0]], [9] * 6)


@pytest.mark.parametrize("header", ["Cell,Period 22,Period 30,Period 37", "Cell,Period\n,22,30,37"])
def test_temperatures_number_no_beats(read, header):
    with pytest.raises(InputError, match="--wide"):
        read(table(header, lambda c, b: (c + 1, *P[c, :3]), 6, 1))


def test_a_mean_needs_its_count(read):
    text = table("Cell,Period,Seen", lambda c, b: (c, P[c, 0], 10 if c != 2 else "NA"), 6, 1)
    with pytest.raises(InputError, match="row 4: the number of beats"):
        read(text, column={"beats": "Seen"})


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Cell,Dividing,Period", lambda c, b: (c, "YN"[c % 2], P[c, b])),
        ("Cell,Flag,Period", lambda c, b: (c, "N" * (b == 7), P[c, b])),
        ("Pole,Cell,Period", lambda c, b: ("SN"[b % 2], c, P[c, b])),
        ("Cell,Kind,Period", lambda c, b: (c, "Min" if b == 3 else "Z", P[c, b])),
        ("Cell,Quality,Period", lambda c, b: (c, ["good", "average", "poor"][b % 3], P[c, b])),
        ("Cell,Period", lambda c, b: (["K", "L", "M", "N", "O", "Max"][c], P[c, b])),
        ("Cell,Period", lambda c, b: (c % 3, P[c, b])),
        ("Cell,T,Time (s),x,y", lambda c, b: (c, P[c, b], TIMES[c, b], c, c)),
        ("Cell,Replicate,Period", lambda c, b: (c, b, P[c, b])),
        ("Cell,Period,Mean period,SD,N", lambda c, b: (c, P[c, b], P[c, 9], A[c, 9], 8)),
        ("Cell,Peak 1,Peak 2,Period", lambda c, b: (c, *TIMES[c, b : b + 2], P[c, b])),
        ("Cell,Temperature,Period", lambda c, b: (c, 28 + A[c, b] * 2, P[c, b])),
        ("Movie,Period", lambda c, b: (f"m{c}", P[c, b])),
        ("Cell,Period,Info", lambda c, b: (c, P[c, b], "moved" * (c == 2))),
        ("Label,Period", lambda c, b: (f"m.tif:{c}", P[c, b])),
        ("Position,Cell,Period", lambda c, b: (c % 3, c // 3, P[c, b])),
        ("Cell,Period", lambda c, b: ("\n" * (b == 0) + str(c), P[c, b])),
        ("Cell,Period", lambda c, b: ("\n" * ((c, b) == (3, 0)) + str(c), P[c, b])),
    ],
)
def test_beats_stay_beats_of_their_own_cells(read, header, row):
    data = read(table(header, row))
    assert data.outline == "6 cells, 8 beats each"
    assert data.values["period"].tolist() == P[:6, :8].ravel().tolist()


def test_each_cells_summary_is_skipped(read):
    def row(c, b):
        return (c, "LR"[b % 2], P[c, b]) if b < 6 else (c, ["Mean", "N"][b - 6], [90, 6][b - 6])

    assert read(table("Cell,Pole,Period", row)).outline == "6 cells, 6 beats each"


def two(c, b):
    return round(P[c, b] / (1 + c // 3), 2)


BLOCKS = [table("Cell,Period", lambda c, b, n=n: (c, two(c + n, b)), 3) for n in (0, 3)]
WIDE = table("Cell 1,Cell 2,Cell 3," * 2, lambda c, b: [two(c, b) for c in range(6)], 1)


@pytest.mark.parametrize(
    ("text", "name", "levels"),
    [
        (
            table("Temp (°C),Cell,Period", lambda c, b: ([22, 37][c // 3], c % 3, two(c, b))),
            "temp",
            ["22", "37"],
        ),
        (table("Cell,Linie,Period", lambda c, b: (c, "ab"[c // 3], two(c, b))), "linie", "ab"),
        (
            table("Cell,Period", lambda c, b: (f"{['WT', 'KO'][c // 3]}_{c}", two(c, b))),
            "cell_prefix",
            ["WT", "KO"],
        ),
        (f"Glucose\n{BLOCKS[0]}Acetate\n{BLOCKS[1]}", "block", ["Glucose", "Acetate"]),
        (f"Strain,a\n{BLOCKS[0]}\nStrain,b\n{BLOCKS[1]}", "block", ["Strain a", "Strain b"]),
        ("".join(BLOCKS), "block", "12"),
        (f"Period (s)\nWT,,,KO\n{WIDE}", "block", ["WT", "KO"]),
    ],
)
def test_conditions_are_pooled_only_when_asked(read, text, name, levels):
    with pytest.raises(InputError, match=f"--where .* --by {name}, .* --pool {name}"):
        read(text)
    assert read(text, pool=name).outline == "6 cells, 8 beats each"
    parts = read(text, by=name)
    assert list(parts) == list(levels)
    for first, (level, part) in zip((0, 3), parts.items(), strict=True):
        expected = [two(c, b) for c in range(first, first + 3) for b in range(8)]
        assert part.values["period"].tolist() == expected
        assert read(text, where={name: level.lower()}).values["period"].tolist() == expected


@pytest.mark.parametrize(
    ("text", "name", "first"),
    [
        *(
            (table(f"{name},Cell,Period", lambda c, b, x=x: (x[c // 3], c, P[c, b])), name, x[0])
            for name, x in {
                "line": ["JS964", "PB103"],
                "sample": ["JS964", "JS219"],
                "experiment": ["glucose", "glycerol"],
                "series": ["0 mM", "5 mM"],
                "atc": ["0", "50"],
            }.items()
        ),
        (
            table("Cell,Period", lambda c, b: (f"{['rod', 'fil'][c // 3]}_{c}", P[c, b])),
            "cell_prefix",
            "rod",
        ),
        (
            table("Cell,Phase,Period", lambda c, b: (c % 3, ["pre", "post"][c // 3], P[c, b])),
            "phase",
            "pre",
        ),
        (
            table("Cell,Period", lambda c, b: ("\n" * ((c, b) == (3, 0)) + str(c % 3), P[c, b])),
            "block",
            "1",
        ),
    ],
)
def test_groups_that_may_be_conditions_are_asked_about_though_alike(read, text, name, first):
    with pytest.raises(InputError, match=f"--by {name}, .* --pool {name}"):
        read(text)
    assert read(text, pool=name).outline == "6 cells, 8 beats each"
    assert read(text, where={name: first}).values["period"].tolist() == P[:3, :8].ravel().tolist()


def test_each_cell_before_and_after_a_treatment(read):
    text = table("Cell,Mg,Period", lambda c, b: (c, b // 4 * 20, P[c, b]))
    with pytest.raises(InputError, match="--by mg"):
        read(text)
    assert read(text, by="mg")["20"].values["period"].tolist() == P[:6, 4:8].ravel().tolist()


@pytest.mark.parametrize(
    "text",
    [
        table("Cell,Phase,Period", lambda c, b: (c, ["pre", "post"][b], P[c, b]), 6, 2),
        (
            table(
                "Period (s)\nPhase," + ",".join(f"Cell {c}" for c in range(6)),
                lambda c, b: (["pre", "post"][b], *P[:6, b]),
                1,
                2,
            )
        ),
    ],
)
def test_a_row_for_each_cell_and_condition_is_no_series_of_beats(read, text):
    with pytest.raises(InputError, match="--by phase"):
        read(text)
    with pytest.raises(InputError, match="each cell has one row"):
        read(text, by="phase")
    assert read(text, by="phase", beats=5)["post"].values["period"].tolist() == P[:6, 1].tolist()


def test_one_row_for_each_cell_is_judged_within_its_condition(read):
    with pytest.raises(InputError, match="each cell has one row"):
        read(table("Cell,Step,Period", lambda c, b: (c, b, P[c, b]), 6, 2), by="step")


def test_means_without_names_are_not_pooled_either(read):
    text = table("Line,Mean period,Cycles", lambda c, b: (["rod", "fil"][c % 2], P[c, 0], 9), 20, 1)
    with pytest.raises(InputError, match="--by line"):
        read(text)


def test_quantities_that_share_a_column(read):
    text = table(
        "cell,name,value", lambda c, b: (c, *[("period", P[c, b]), ("amplitude", A[c, b])][b % 2])
    )
    with pytest.raises(InputError, match="--where name=period"):
        read(text, column="period=value")
    data = read(text, column="period=value", where="name=period")
    assert data.values["period"].tolist() == P[:6, :8:2].ravel().tolist()


@pytest.mark.parametrize(
    ("heading", "levels"),
    [
        ("Observer", ["AB", "CD"]),
        ("Septum", ["yes", "no"]),
        ("Datum", ["05.01.2026", "06.01.2026"]),
        ("Exposure (ms)", [100, 200]),
        ("Sample", ["s1", "s2"]),
        ("Ratio", [0.9, 1.1]),
    ],
)
def test_groups_that_are_no_conditions_are_pooled_and_named(read, heading, levels):
    data = read(table(f"Cell,{heading},Period", lambda c, b: (c, levels[c // 3], P[c, b])))
    assert data.outline == "6 cells, 8 beats each"
    assert f"Taken together, whatever their {heading!r}" in repr(data)


GRID = table("Strain,T,Cell,Period", lambda c, b: ("ab"[c % 2], 22 + c // 2 * 8, 1, P[c, b]))


def test_a_remark_is_no_condition(read):
    text = table("Strain,Cell,Period", lambda c, b: ("WT", c, P[c, b])) + "Filmed on agarose\n"
    assert read(text).outline == "6 cells, 8 beats each"
    assert list(read(text, by="strain")) == ["WT"]


def test_several_conditions(read):
    assert list(read(GRID, by=["strain", "temperature"]))[:2] == [("a", "22"), ("b", "22")]
    assert len(read(GRID, where={"strain": "a", "T": [22.0, 38]})) == 16


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"by": "strain"}, "'T' may stand for conditions"),
        ({"where": "strain=c"}, "no row has 'c' under 'Strain'. Choose from 'a', 'b'"),
        ({"where": "strain"}, "not NAME=VALUE"),
        ({"by": "medium"}, "no column 'medium'"),
    ],
)
def test_wrong_choices(read, options, words):
    with pytest.raises(InputError, match=words):
        read(GRID, **options)


def test_a_data_frame_is_read_like_its_file(read):
    expected = read(GRID, where="T=30", pool="strain").values["period"].tolist()
    frame = pd.read_csv("m.csv").set_index("Strain")
    assert (
        read_measurements(frame, where="T=30", pool="strain").present("period").tolist() == expected
    )


def test_wide_tables_with_both_quantities_and_lengths(read):
    sizes = [3, 3.5]
    by_row = table(
        "Cell,Cell length (µm),Period 1,Period 2,Period 3,Amplitude 1,Amplitude 2,Amplitude 3",
        lambda c, b: (c, sizes[c], *P[c, :3], *A[c, :3]),
        2,
        1,
    )
    by_column = table(
        ",Cell 1,,Cell 2\n,Period (s),Zone length,Period (s),Zone length\nLength (µm),3,,3.5",
        lambda c, b: (b + 1, P[0, b], A[0, b], P[1, b], A[1, b]),
        1,
        3,
    )
    for data in map(read, (by_row, by_column)):
        assert data.values["period"].tolist() == P[:2, :3].ravel().tolist()
        assert data.values["amplitude"].tolist() == A[:2, :3].ravel().tolist()
        assert data.lengths.tolist() == [3] * 3 + [3.5] * 3


@pytest.mark.parametrize(
    "header", ["Period (s)\n1,2,3", "Period 1,Period 2,Period 3", "Period\na,b,c"]
)
def test_a_wide_table_that_does_not_say_which_way(read, header):
    text = table(header, lambda c, b: P[c, :3], 5, 1)
    with pytest.raises(InputError, match=r"--wide columns .* --wide rows"):
        read(text)
    assert read(text, wide="rows").outline == "5 cells, 3 beats each"
    assert read(text, wide="columns").values["period"].tolist() == P[:5, :3].T.ravel().tolist()


def test_a_wide_table_without_any_heading_needs_its_quantity(read):
    text = "\n".join(",".join(map(str, P[c, :4])) for c in range(3))
    with pytest.raises(InputError, match="--bare period"):
        read(text, wide="rows")
    assert read(text, wide="rows", bare="period").values["period"].tolist() == [*P[:3, :4].ravel()]


def test_a_column_of_averages_is_neither_a_cell_nor_a_condition(read):
    text = table("Period (s)\nCell 1,Cell 2,Average", lambda c, b: (*P[:2, b], P[:2, b].mean()), 1)
    assert read(text).values["period"].tolist() == P[:2, :8].ravel().tolist()


def test_a_column_of_means_for_each_condition(read):
    text = table("Period (s)\nWT,mutant", lambda c, b: P[c, :2], 20, 1)
    parts = read(text, wide="conditions", beats=5, by="block")
    assert parts["mutant"].values["period"].tolist() == P[:20, 1].tolist()
    assert parts["WT"].outline == "20 cells, one mean of 5 beats each"


def test_an_unlabelled_row_of_means_is_no_beat(read):
    rows = np.vstack([P[:5, :2], P[:5, :2].mean(axis=0)])
    with pytest.raises(InputError, match=r"row 8 .* summary.* --skip A8,B8"):
        read(table("Period (s)\nCell 1,Cell 2", lambda c, b: rows[c], 6, 1))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("Cell,Peak time (s)", lambda c, b: (c, TIMES[c, b]), 3), {}),
        (table("Cell,t (s)", lambda c, b: (c, TIMES[c, b]), 3), {"column": "peak_time=2"}),
        (table("Cell,Peak frame", lambda c, b: (c, TIMES[c, b] / 2), 3), {"unit": "peak_time=2"}),
        (table("Peak times (s)\nCell 1,Cell 2,Cell 3", lambda c, b: TIMES[:3, b], 1), {}),
    ],
)
def test_peaks_become_periods(read, text, options):
    assert read(text, **options).values["period"] == pytest.approx(P[:3, 1:8].ravel())


@pytest.mark.parametrize("options", [{}, {"column": "period=1"}])
def test_a_period_spans_two_switches(read, options):
    text = table("Switch time (s)", lambda c, b: [TIMES[c, b] / 2], 1)
    assert read(text, **options).values["period"] == pytest.approx((P[0, 1:7] + P[0, 2:8]) / 2)


def test_no_period_spans_a_time_that_is_missing_or_left_out(read):
    text = "Peak time,Good\n10,y\n100,y\nNA,y\n280,y\n375,y\n460,no\n550,y\n635,y\n"
    assert read(text, where="good=y").values["period"].tolist() == [90, 95, 85]


def test_times_beside_amplitudes_are_used_if_they_can_be(read):
    text = table("Cell,Peak frame,Zone length", lambda c, b: (c, TIMES[c, b] / 3, A[c, b]))
    assert list(read(text).values) == ["amplitude"]
    assert "--unit peak_time=NUMBER" in repr(read(text))
    assert read(text, unit="peak_time=3").present("period") == pytest.approx(P[:6, 1:8].ravel())


def test_a_skipped_beat_is_seen_from_the_poles(read):
    text = "Switch time,Pole\n0,a\n45,b\n90,a\n170,a\n220,b\n"
    assert read(text).values["period"].tolist() == [90, 80, 175]
    with pytest.raises(InputError, match="more than two poles"):
        read(text.replace("90,a", "90,a?"))


COUNTS = [1, 4, 9, 15, 9, 5, 2, 1]


@pytest.mark.parametrize(
    ("words", "header", "row", "beats"),
    [
        ("time trace", "Time (s),Zone length (µm)", lambda c, b: (3 * b, zone(3 * b)), 99),
        ("time trace", "Cell,Frame,Amplitude", lambda c, b: (c, b, zone(20 * b)), 20),
        ("time trace", "Zone length (µm)", lambda c, b: [zone(3 * b)], 99),
        ("time trace", "t,Intensity", lambda c, b: (3 + 3 * b, P[c, b]), 10),
        ("'0' is no possible period", "t,Intensity", lambda c, b: (3 * b, P[c, b]), 10),
        ("time trace", "Time (s),Cell 1,Cell 2", lambda c, b: (3 * b, *P[:2, b]), 10),
        ("histogram", "Period (s),Count", lambda c, b: (60 + 5 * b, COUNTS[b]), 8),
        ("histogram", "Period (s),WT,KO", lambda c, b: (60 + 5 * b, COUNTS[b], COUNTS[-b]), 8),
        ("no plain numbers.*00-09", "Period (s),Cells", lambda c, b: (f"{b}0-{b}9", COUNTS[b]), 8),
        ("histogram", "Bin centre,Frequency", lambda c, b: (60 + 5 * b, COUNTS[b] / 46), 8),
        ("spectrum", "Period (s),Power", lambda c, b: (round(600 / (b + 2), 2), A[b, 0]), 15),
        ("--column period=NAME", "Cell,tau,n", lambda c, b: (b, P[c, b], 10), 9),
        ("as a clock", "track,t,x,y", lambda c, b: (c, b + 1, *P[:2, b]), 9),
        (
            "'TRACK_ID', 'TRACK_DURATION'.*tracking export",
            "TRACK_ID,TRACK_DURATION\nTrack ID,Track duration\n,(sec)",
            lambda c, b: (b, P[c, b]),
            9,
        ),
        ("--column peak_time=2", "Cell,t (s)", lambda c, b: (b // 3, TIMES[b // 3, b % 3]), 30),
        ("as a clock", "Cell,Period (s)", lambda c, b: (c, TIMES[c, b]), 10),
        ("row 4: the peak is no later", "Peak time", lambda c, b: [[10, 100, 95, 200][b]], 4),
        ("temperature", "Cell,T,tau (s)", lambda c, b: (b, 22 + b % 3, P[c, b]), 9),
        ("temperature", "Cell,T,Zone length", lambda c, b: (c, 30, A[c, b]), 9),
        ("contrast", "Period (s),Amplitude", lambda c, b: (P[c, b], A[c, b] / 4), 9),
    ],
)
def test_what_is_no_table_of_beats_is_named(read, words, header, row, beats):
    with pytest.raises(InputError, match=words):
        read(table(header, row, 1, beats))


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("cells.tif", b"II*\0\x08\0\0\0", "TIFF image. Measure the beats"),
        ("renamed.csv", b"MM\0*\0\0\0\x08", "TIFF image"),
        ("cells.mat", b"MATLAB 5.0 MAT-file, Platform: GLNXA64", "MAT file. Export"),
        ("old.mat", b"\0\0\0\0\x03\0\0\0", "MAT file"),
    ],
)
def test_other_files_are_named(folder, name, start, words):
    Path(name).write_bytes(start + bytes(200))
    with pytest.raises(InputError, match=words):
        read_measurements(name)


def test_numbered_beats_are_put_in_order(read):
    data = read("Cell,Period 1,Period 10,Period 2\na,91,93,92\nb,81,83,82\n")
    assert data.values["period"].tolist() == [91, 92, 93, 81, 82, 83]
