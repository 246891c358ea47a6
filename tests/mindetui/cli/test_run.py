import json
import resource
import signal
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from engine import Parameters, Setup, __version__, preset, simulate
from mindetui.files.table_reader import read_table
from mindetui.words.setups import command_for
from tests.processes import PATIENCE, Terminal, rows_of, running, wait_until

EXAMPLE = Path(__file__).parents[3] / "examples" / "stop-restart-freeze.toml"
RUN = "run --headless --duration 2e4"


def test_statistics_file(cli):
    result = cli("run --headless --seed 1 --out stats.csv")
    (row,) = rows_of("stats.csv")
    means = "amplitude period oscillating_dwell cytosolic_dwell oscillating_amplitude"
    means += " oscillating_period"
    others = (
        "seed replicate cappings amplitude_sd period_sd skipped_beat_fraction oscillating_fraction"
    )
    assert {f"{name}_mean{end}" for name in means.split() for end in ("", "_se")} <= row.keys()
    assert {*Parameters().as_dict(), *others.split(), "collapses"} <= row.keys()
    assert (float(row["duration"]), row["version"]) == (1e6, __version__)
    assert float(row["period_mean"]) == pytest.approx(90.2756, abs=4 * float(row["period_mean_se"]))
    assert "±" in result.out
    assert result.err == ""


def test_event_files_are_those_of_the_api(cli):
    cli(
        f"{RUN} --preset episodes --seed 2 --burn-in 500 --trace-step 7 --trace trace.csv "
        "--cappings cappings.csv --transitions transitions.json --histograms h.csv --profile p.csv"
    )
    run = simulate(preset("episodes"), 2e4, seed=2, burn_in=500, trace_step=7)
    for name in ("cappings", "trace"):
        table = getattr(run, name)
        assert list(read_table(Path(f"{name}.csv"))) == [
            dict(zip(table.dtype.names, row, strict=True)) for row in table.tolist()
        ]
    written = json.loads(Path("transitions.json").read_text())
    assert [tuple(row.values()) for row in written] == run.transitions.tolist()
    counts = [int(row["count"]) for row in rows_of("h.csv") if row["quantity"] == "amplitude"]
    assert sum(counts) == len(run.cappings)
    min_d = [float(row["min_d"]) for row in rows_of("p.csv")]
    assert 80 < np.argmin(min_d) < 120


def test_the_command_for_a_setup_repeats_its_run(cli):
    cli(f"{RUN} --replicates 3 --set k_cap=0.2 --at 900:k_off=70 --collapse-streak 5 --out all.csv")
    row = list(read_table(Path("all.csv")))[2]
    line = command_for(Setup.from_columns(row), row["duration"], "--headless", "--out", "-")
    assert cli(line.removeprefix("mindetui")).rows == rows_of("all.csv")[2:]


def test_replicates_differ_and_do_not_depend_on_the_cores(cli):
    one, two = (cli(f"{RUN} --seed 1 --replicates 5 --jobs {n} --out -").rows for n in (1, 2))
    assert one == two
    assert len({row["amplitude_mean"] for row in one}) == 5
    rows = cli(f"{RUN} --seed 1 --replicates 2 --cappings -").rows
    assert [row["replicate"] for row in rows] == [
        row["replicate"] for row in one[:2] for _ in range(int(row["cappings"]))
    ]


def test_no_samples_is_empty_and_json_is_strict(cli):
    cli(f"{RUN} --set k_cap=0 --out s.json")
    (row,) = json.loads(Path("s.json").read_text(), parse_constant=pytest.fail)
    assert (row["amplitude_mean"], row["cappings"]) == (None, 0)
    assert cli(f"{RUN} --set k_cap=0 --out -").rows[0]["amplitude_mean"] == ""


def test_later_sources_override_earlier_ones(cli):
    Path("p.toml").write_text("k_cap = 0.3\nk_off = 70\n")
    (row,) = cli(f"{RUN} --preset noisy --params p.toml --set k_off=60 --set k_off=90 --out -").rows
    assert [row[name] for name in ("n_cap", "k_cap", "k_off")] == ["3.0", "0.3", "90.0"]


def test_euler(cli):
    (row,) = cli("run --headless --preset deterministic --method euler --duration 400 --out -").rows
    assert (float(row["dt"]), float(row["period_mean"])) == pytest.approx((1e-4, 98.5075), rel=1e-4)


def test_the_example_protocol_stops_restarts_and_freezes(cli):
    rows = cli("run --headless --seed 1 --duration 4000 --transitions - --protocol", EXAMPLE).rows
    found = [(row["transition"], int(float(row["time"]) // 500)) for row in rows]
    assert found == [("collapse", 1), ("recovery", 2), ("freeze", 4)]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--set kcap=1", "Did you mean k_cap"),
        ("--set k_cap", "has no value"),
        ("--set k_off=nan", "k_off = NaN"),
        ("--set theta=2", "positive cosine"),
        ("--preset episode", "Did you mean episodes"),
        ("--duration 1h", "'1h' is not a number"),
        ("--duration nan", "duration = NaN"),
        ("--duration -1", "duration = -1 is negative"),
        ("--duration 1e30", "duration = 1e+30 is too large"),
        ("--burn-in 1e6", "burn-in"),
        ("--replicates 0", "replicates = 0"),
        ("--replicates 1000000000", "replicates = 1000000000"),
        ("--seed -1", "seed = -1"),
        ("--dt 0.1", "--method euler"),
        ("--trace t.csv --trace-step 1e-6", "trace-step"),
        ("--params missing.toml", "Cannot read missing.toml"),
        ("--out missing/s.csv", "does not exist"),
        ("--out s.xlsx", ".csv, .csv.gz, .json or .parquet"),
        ("--out .", "folder"),
        ("--out s.csv --cappings ./s.csv", "also the target of --out"),
        ("--out - --trace -", "also the target of --out"),
        ("--checkpoint -", "Use .json"),
    ],
)
def test_wrong_input_is_refused_before_the_work(cli, folder, arguments, words):
    assert words in cli(f"run --headless {arguments}", code=2).err
    assert list(folder.iterdir()) == []


def test_options_before_the_command_are_not_ignored(cli):
    assert "Put it after" in cli("--preset noisy run --headless", code=2).err


def test_version_help_and_completion(cli, monkeypatch):
    assert cli("--version").out == f"mindetui {__version__}\n"
    assert "'episodes'" in cli("--help").out
    assert "Examples" in cli("run --help").out
    monkeypatch.setenv("_MINDETUI_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "mindetui run --preset epi")
    monkeypatch.setenv("COMP_CWORD", "3")
    assert cli("").out.split() == ["episodes"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_interruption_writes_what_there_is_and_resumes_exactly(cli, number):
    line = "run --headless --duration 1e12 --replicates 2 --out s.csv --checkpoint c.json"
    with running(f"{line} --checkpoint-every 0.2") as process:
        wait_until(Path("c.json").exists)
        process.send_signal(number)
        assert process.wait() == 130
    rows = rows_of("s.csv")
    reached = float(rows[0]["duration"])
    assert 0 < reached < 1e12
    assert int(rows[0]["cappings"]) == pytest.approx(reached / 45.1, rel=0.01)
    end = max(float(row["duration"]) for row in rows) + 1e5
    straight = cli(
        f"run --headless --seed {rows[0]['seed']} --replicates 2 --duration {end} --out -"
    )
    assert cli(f"run --headless --resume c.json --duration {end} --out -").rows == straight.rows


def test_resumed_event_files_are_whole(cli):
    cli(f"{RUN} --seed 4 --preset noisy --checkpoint c.json")
    resumed = cli("run --headless --resume c.json --duration 3e4 --cappings -")
    assert (
        resumed.out == cli("run --headless --seed 4 --preset noisy --duration 3e4 --cappings -").out
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--seed 5", "seed = 4, not 5"),
        ("--preset noisy", "k_cap"),
        ("--duration 10", "longer"),
        ("--out c.json", "input"),
    ],
)
def test_resuming_with_other_settings_is_refused(cli, arguments, words):
    cli(f"{RUN} --seed 4 --checkpoint c.json")
    assert words in cli(f"run --headless --resume c.json {arguments}", code=2).err


@pytest.mark.parametrize("flag", ["--out", "--cappings"])
def test_a_failed_write_leaves_the_earlier_file(folder, flag):
    Path("old.csv").write_text("earlier")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))

    with running(f"{RUN} {flag} old.csv", preexec_fn=small_disk) as process:
        _, err = process.communicate()
    assert (process.returncode, err) == (1, "Error: old.csv: File too large.\n")
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("old.csv", "earlier")]


FILES = ("out", "cappings", "transitions", "trace", "histograms", "profile", "checkpoint")


@pytest.mark.skipif(not Path("/dev/full").is_char_device(), reason="needs a device that is full")
@pytest.mark.parametrize("failing", FILES)
def test_a_file_that_fails_costs_no_other(cli, folder, failing):
    def run(place, code):
        flags = " ".join(f"--{name} {place.name}/{name}.json" for name in FILES)
        result = cli(f"{RUN} --preset episodes --seed 1 --trace-step 20 {flags}", code=code)
        texts = {path.stem: path.read_text() for path in place.iterdir() if path.is_file()}
        if "checkpoint" in texts:  # beside the cell, it notes which of the other files were written
            texts["checkpoint"] = json.loads(texts["checkpoint"])["content"]["runs"][0][
                "simulation"
            ]
        return result, texts

    sound, full = folder / "sound", folder / "full"
    sound.mkdir()
    full.mkdir()
    (full / f"{failing}.json").symlink_to("/dev/full")
    (expected, wanted), (result, written) = run(sound, 0), run(full, 1)
    del wanted[failing]
    assert written == wanted
    assert result.out == expected.out
    assert result.err == f"Error: full/{failing}.json: No space left on device.\n"


def test_a_checkpoint_that_failed_is_tried_again(folder):
    place = folder / "place"
    place.mkdir()
    line = "run --headless --duration 1e12 --checkpoint place/c.json --checkpoint-every 0.2"
    with running(line) as process:
        wait_until((place / "c.json").exists)
        place.rename("away")
        assert "place/c.json: No such file" in process.stderr.readline()
        place.mkdir()
        wait_until((place / "c.json").exists)
        process.terminate()
        assert process.wait() == 130


def into_a_closed_pipe(line):
    with running(f"{line} --cappings -") as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.wait(PATIENCE) == 1
        return process.stderr.read()


def test_a_closed_pipe_ends_a_run_that_has_no_other_file(folder):
    assert (
        into_a_closed_pipe("run --headless --duration 1e12")
        == "Error: standard output: Broken pipe.\n"
    )


def test_interrupting_a_whole_pipeline_claims_no_results(folder, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")  # as many batch scripts do
    with running("run --headless --duration 1e12 --cappings -") as process:
        process.stdout.readline()
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        process.stdout.close()
        assert process.wait(PATIENCE) == 1
        assert process.stderr.read() == "Error: standard output: Broken pipe.\n"


def test_a_closed_pipe_does_not_cost_the_statistics(cli):
    into_a_closed_pipe("run --headless --seed 1 --out s.csv")
    assert rows_of("s.csv") == cli("run --headless --seed 1 --out -").rows


def test_progress_shows_on_a_terminal(folder):
    with Terminal("run --headless --duration 1e12") as terminal:
        terminal.expect("left")
        terminal.type("\x03")
        assert terminal.exit_code() == 130
        assert "Interrupted" in terminal.text


def test_memory_does_not_grow_with_the_run(folder):
    def peak(duration):
        with running(
            f"run --headless --duration {duration} --cappings c.csv --profile p.csv"
        ) as child:
            most = 0
            while child.poll() is None:
                most = max(most, psutil.Process(child.pid).memory_info().rss)
                time.sleep(0.005)
        return most

    assert peak(6e7) < peak(3e6) + 20e6 < 400e6


def test_settings_without_effect_are_pointed_out(cli):
    assert "after the end" in cli(f"{RUN} --at 3e4:k_cap=1").err
    assert "no effect" in cli("sweep --vary c_d_threshold=1,2 --duration 100 --jobs 1").err
