"""Files of traces in their three layouts. All values are made up."""

import numpy as np
import pandas
import pytest
import tifffile
from scipy.ndimage import gaussian_filter1d

from engine import InputError
from mindetui import read_measurements, read_traces

TIMES = np.arange(150) * 4.0
POLARITY = 0.6 * np.sin(2 * np.pi * TIMES / 90)
LONG = "cell,time,left,right\na,0,3,1\na,4,1,3\na,8,2.5,2.5\n"


def read(folder, text, encoding="utf-8", **options):
    (folder / "t.csv").write_bytes(text.encode(encoding))
    return read_traces("t.csv", **options)


def test_random_long_tables_give_what_was_written(folder):
    rng = np.random.default_rng(1)
    for _ in range(40):
        separator, mark = rng.choice([",.", ";,", "\t,", "\t.", ";."])
        time, seconds = [("time", 1), ("Time (min)", 60), ("TIME_ms", 1e-3)][rng.integers(3)]
        length, microns = [("length", 1), ("Length [µm]", 1), ("length (nm)", 1e-3)][
            rng.integers(3)
        ]
        rows = [
            (f"c{cell}", 6.0 * frame / seconds, *rng.uniform(1, 2000, 2).round(2), cell / microns)
            for cell in (2, 3, 4)
            for frame in range(rng.integers(8, 20))
            if frame != 5
        ]
        frame = pandas.DataFrame(rows, columns=["Cell", time, "left (a.u.)", "Right", length])
        mixed = frame.sample(frac=1, random_state=rng)[rng.permutation(frame.columns)]
        text = mixed.to_csv(sep=separator, decimal=mark, index=False)
        encoding = rng.choice(["utf-8-sig", "utf-16", "cp1252"])
        films = read(folder, rng.choice(["", "Day 1\n\n"]) + text, encoding).films
        assert len(films) == 3
        for film in films:
            times, left, right, size = frame[frame.Cell == film.name].iloc[:, 1:].to_numpy().T
            assert film.times == pytest.approx(times * seconds)
            assert (film.left.tolist(), film.right.tolist()) == (list(left), list(right))
            assert film.length == pytest.approx(size[0] * microns)
            assert np.isnan(film.polarity).nonzero()[0].tolist() == [5]


def test_frames_clock_times_workbooks_and_data_frames(folder):
    frames = LONG.replace("time", "time (frames)")
    assert read(folder, frames, frame_interval=0.5).films[0].times.tolist() == [0, 2, 4]
    clock = LONG.replace("time", "time (mm:ss)").replace("a,", "a,1:0")
    assert read(folder, clock).films[0].times.tolist() == [60, 64, 68]
    assert read(folder, LONG, frame_interval=4).warnings == ()
    table = pandas.read_csv("t.csv").assign(strain=["WT", "WT", "mutant"])
    table.to_excel("t.xlsx")
    for source in (table, "t.xlsx"):
        traces = read_traces(source)
        assert traces.films[0].polarity.tolist() == [0.5, -0.5, 0]
        assert "'strain'" in traces.warnings[0]


def test_multi_measure_pairs_its_means_and_keeps_gaps(folder):
    rows = [
        f"{n},50,3,50,1,50,{n},50,NaN" if n == 2 else f"{n},50,3,50,1,50,1,50,3"
        for n in (1, 2, 3, 5, 6)
    ]
    header = " ," + ",".join(f"Area{n},Mean{n}" for n in (1, 2, 3, 4))
    traces = read(folder, "\n".join([header, *rows]), frame_interval=2)
    wanted = np.outer([0.5, -0.5], [1, 1, 1, np.nan, 1, 1])
    wanted[1, 1] = np.nan
    np.testing.assert_array_equal(traces.polarities(), wanted)
    assert traces.frame_intervals().tolist() == [2, 2]
    channels = read(folder, "Mean1,Mean2\n" + "9,8\n2,3\n" * 20, frame_interval=2)
    assert "two channels" in channels.warnings[0]


@pytest.mark.parametrize(
    ("text", "interval", "message"),
    [
        ("", None, "it is empty"),
        ("cell,period\n1,90\n", None, "'cell', 'period' fit no layout"),
        ("cell,time,left,right\n", None, "no rows"),
        (LONG.replace("a,4,1", "a,4,x"), None, "'x' in row 3 is not a number"),
        (LONG.replace("a,4", ",4"), None, "row 3 lacks its cell"),
        (LONG.replace("time", "time (days)"), None, "unit of 'time .days.' is not known"),
        (LONG.replace("right", "right,Left"), None, "several columns are called left"),
        (LONG.replace("2.5,2.5", '"1,234",9'), None, "may be in the thousands"),
        (LONG, 2, "4 s apart, and not 2 s"),
        ("Mean1,Mean2\n1,2\n", None, "Say --frame-interval"),
        ("Mean1,Mean2,Mean3\n1,2,3\n", 4, "not whole pairs"),
        ("Mean2,Mean3\n1,2\n", 4, "not whole pairs"),
        ("GIF89a", 4, "is a picture.*TIFF kymograph"),
        ("II*\0\x08\0\0\0", 4, "cannot be read as a TIFF"),
    ],
)
def test_refusals_name_the_file_and_the_cause(folder, text, interval, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read(folder, text, frame_interval=interval)


def kymograph(rng, margins=(5, 5), half=20, offset=100):
    """Return a blurred, bleaching and noisy picture of a cell with the polarity `POLARITY`."""
    cell = np.repeat(np.stack([1 + POLARITY, 1 - POLARITY], axis=1), half, axis=1)
    light = gaussian_filter1d(np.pad(cell, [(0, 0), margins]), 1.0, axis=1)
    return (rng.poisson(300 * light * np.exp(-TIMES / 600)[:, None]) + offset).astype("u2")


def test_any_margin_and_offset_leave_the_polarity(folder):
    rng = np.random.default_rng(2)
    for margins in [(0, 0), (0, 9), (30, 0), *rng.integers(4, 40, (12, 2))]:
        offset = rng.integers(0, 2000) if any(margins) else 0
        pixels = kymograph(rng, margins, rng.integers(15, 30), offset)
        pixels[[20, 21]] = 0
        tifffile.imwrite("k.tif", pixels)
        (film,) = read_traces("k.tif", frame_interval=4).films
        assert np.isnan(film.polarity).nonzero()[0].tolist() == [20, 21]
        assert np.nanmax(abs(film.polarity - POLARITY)) < 0.1


def test_a_folder_of_kymographs_that_state_their_frame_intervals(folder):
    pixels = kymograph(np.random.default_rng(3))
    tifffile.imwrite("c10.TIF", pixels, imagej=True, metadata={"finterval": 0.1, "tunit": "min"})
    tifffile.imwrite(
        "c2.tiff", pixels[:99], imagej=True, resolution=(9, 0.5), metadata={"yunit": "s"}
    )
    tifffile.imwrite("c3.tif", pixels, ome=True, metadata={"TimeIncrement": 3}, compression="zlib")
    (folder / "._c3.tif").write_text("left by macOS")
    found = [(film.name, film.frame_interval) for film in read_traces(folder).films]
    assert found == [("c2", 2), ("c3", 3), ("c10", 6)]
    assert "c2.tiff states 2 s" in read_traces(folder, frame_interval=3).warnings[0]
    with pytest.raises(InputError, match="say --traces"):
        read_measurements("c3.tif")


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((20, 30, 3), {}, "colour image"),
        ((20, 30), {"colormap": np.zeros((3, 256), "u2")}, "colour image"),
        ((7, 20, 30), {}, "stack of 7 pictures"),
        ((2, 20, 30), {"imagej": True}, "stack of 2 pictures"),
        ((20, 1), {}, "1 × 20 pixels"),
        ((20, 30), {}, "Say --frame-interval"),
    ],
)
def test_other_pictures_are_refused(folder, shape, options, message):
    tifffile.imwrite("k.tif", np.ones(shape, "u1"), **options)
    with pytest.raises(InputError, match=f"k.tif.*{message}"):
        read_traces("k.tif")
