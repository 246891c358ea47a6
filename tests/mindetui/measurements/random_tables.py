"""Tables of simulated beats that are laid out at random, and a user who answers the reader.

Each table knows its truth, so a reading can be counted as right, asked about, warned about or
silently wrong.
"""

import csv
import functools
import io
import itertools
import random
import re
import shlex
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl

from engine import InputError, Microscope, preset
from engine.fitting.synthetic import observe
from mindetui import read_measurements

PRESETS = ("standard", "episodes", "fast-capping", "noisy", "low-mind", "low-mine")
WORDS = {
    "period": ["Period", "Oscillation period", "Periodendauer", "Okres", "Durée", "Период", "周期"],
    "zone": ["Zone length", "Amplitude", "Zonenlänge", "Strefa", "Calotte", "Зона", "区域"],
    "cell": ["Cell", "Track", "Bakterie", "Komórka", "Bâtonnet", "Клетка", "细胞"],
    "beat": ["Beat", "Cycle", "Takt", "Cykl", "Battement", "Цикл", "序号"],
    "movie": ["Movie", "Position", "Aufnahme", "Nagranie", "Prise", "Съёмка", "录像"],
    "keep": ["Keep", "Valid?", "Gültig", "Dobry", "Garder", "Годен", "保留"],
    "mean": ["Mean", "Average", "Schnitt", "Średnia", "Moyenne", "Среднее", "平均"],
}
HEADINGS = ("{} ({})", "{} [{}]", "{}_{}", "{} / {}", "{} in {}")
TITLES = ([], [], [["Min oscillations, second series"]], [["Date", "2026-01-05"], []], [["# raw"]])
EXTRAS = {
    "Dividing": lambda rng, cell: "YN"[cell % 2],
    "Strain": lambda rng, cell: "WT",
    "Temperature (°C)": lambda rng, cell: 22 + cell / 10,
    "Width (µm)": lambda rng, cell: round(0.9 + cell / 100, 2),
    "Helligkeit": lambda rng, cell: rng.randrange(1000, 1300),
    "Jakość": lambda rng, cell: rng.randrange(1, 6),
    "In focus": lambda rng, cell: rng.choice("yyyn"),
    "Note": lambda rng, cell: "dim" * (rng.random() < 0.05),
}


@functools.cache
def simulated(name, poles, frame=0):
    """Return 20,000 successive periods and amplitudes of a preset, rounded as labs do."""
    seen = observe(preset(name), Microscope(frame_interval=frame, poles=poles), 20_000, 1, 0)
    return np.maximum(np.column_stack([seen["period"].round(1), seen["amplitude"].round(2)]), 0.1)


def clean_table(name, rng, folder):
    """Write a plain table of a preset's beats, of a random size and with random extra columns."""
    pool = simulated(name, rng.choice(["one", "both"]), rng.choice([0, 0, 2, 5]))
    cells, beats = rng.choice([1, 2, 4, 8, 8, 15, 30]), rng.choice([10, 10, 15, 20, 40])
    extras, zones = rng.sample(sorted(EXTRAS), rng.choice([0, 1, 2])), rng.choice([0, 1])
    lines = [["Cell", "Period (s)", *["Zone length (µm)"] * zones, *extras]]
    for cell in range(cells):
        start = rng.randrange(len(pool) - beats)
        for beat in pool[start : start + beats, : 1 + zones].tolist():
            lines.append([cell + 1, *beat, *(EXTRAS[extra](rng, cell) for extra in extras)])
    text = "".join(",".join(map(str, line)) + "\n" for line in lines)
    (path := Path(folder, "clean.csv")).write_text(text, encoding="utf-8")
    return path


class Struck(float):
    """A number that a workbook shows struck through."""


class RandomTable:
    """One table. `cells` holds the true beats of each cell, or is None if it holds no beats.

    `answers` pairs what a message must name with the options that the table's owner then adds.
    None stands for those options exactly as the message spells them.
    """

    def __init__(self, seed, kind=None, presets=("standard",)):
        self.rng = rng = random.Random(seed)
        self.pick, self.answers, self.sheets, self.ordered = rng.choice, [], None, True
        self.language = self.pick([0, 0, 0, 0, 1, 1, 2, 3, 4, 5, 6])
        self.unit, self.factor = self.pick([("s", 1), ("s", 1), ("sec", 1), ("min", 60)])
        self.typed, self.zones = rng.random() < 0.15, False
        self.kind = kind or self.pick(KINDS)
        self.clean = self.kind in CLEAN and self.language < 2
        poles = "one" if self.kind in ("times", "by_time", "window") else self.pick(["one", "both"])
        self.pool = simulated(self.pick(presets), poles, self.pick([0, 0, 2]))
        self.cells = [self.draw(rng.randint(6, 16)) for _ in range(rng.randint(4, 10))]
        self.rows = getattr(self, self.kind)()

    def draw(self, count):
        start = self.rng.randrange(len(self.pool) - count)
        return self.pool[start : start + count].copy()

    def word(self, name):
        return WORDS[name][self.language]

    def name(self, cell):
        return f"{self.word('cell')} {cell + 1}"

    def heading(self, option="--column period=NAME"):
        word = self.word("period")
        text = word if self.typed else self.pick(HEADINGS).format(word, self.unit)
        self.answer(
            option, **({"bare": "period"} if "bare" in option else {"column": [f"period={text}"]})
        )
        self.answer("--unit period=", unit=[f"period={self.unit}"])
        return text

    def answer(self, named, **options):
        self.answers.append((named, options or None))

    def field(self, seconds):
        value = round(float(seconds) / self.factor, 6)
        return f"{value} {self.unit}" if self.typed else value

    def beats(self):
        return [(c, b, *beat) for c, one in enumerate(self.cells) for b, beat in enumerate(one)]

    def long(self, beats=None, more=None, cell=None):
        """Write a row for each beat. `more` maps further headings to functions of cell and beat."""
        extras = self.rng.sample(sorted(EXTRAS), self.pick([0, 1, 2, 3]))
        extras = [name for name in extras if name not in (more or {})]
        label, cell = self.pick([self.name, int]), cell or self.word("cell")
        self.zones = self.language < 2 and self.pick([False, True])
        self.answer(r"--cells \S+(?=[.;]( |$))")
        header = [cell, self.heading(), *[f"{self.word('zone')} (µm)"] * self.zones, *(more or {})]
        rows = [[*header, *extras]]
        for c, b, period, zone in beats or self.beats():
            row = [label(c), self.field(period), *[float(zone)] * self.zones]
            row += [fill(c, b) for fill in (more or {}).values()]
            rows.append(row + [EXTRAS[extra](self.rng, c) for extra in extras])
        order = [0, *self.rng.sample(range(1, len(rows[0])), len(rows[0]) - 1)]
        return [[row[place] for place in order] for row in rows]

    def movies(self):
        self.answer(r"--column cell=NAME", column=[f"cell={self.word('cell')}"])
        self.answer("--cells", cells=[self.word("movie"), self.word("cell")])
        self.answer("--pool", cells=[self.word("movie"), self.word("cell")])
        self.answers.reverse()
        rows, merged = [[self.word("movie"), self.word("cell"), self.heading()]], self.pick([0, 1])
        for c, b, period, _ in self.beats():
            rows.append(
                ["" if merged and (b or c % 2) else c // 2 + 1, c % 2 + 1, self.field(period)]
            )
        return rows

    def conditions(self):
        name, ours, theirs = self.pick(
            [("Strain", "WT", "minC"), ("Temp (°C)", 22, 37), ("Zucht", "ab", "cd")]
        )
        self.answer("--where", where=[f"{name}={ours}"])
        count, factor = len(self.cells), self.pick([0.5, 1])
        others = [(c + count, b, p * factor, z) for c, b, p, z in self.beats()]
        return self.long(self.beats() + others, {name: lambda c, b: ours if c < count else theirs})

    def times(self):
        self.typed, text = (
            False,
            f"{['Peak time', 'Time of peak', 'Gipfelzeit'][min(self.language, 2)]} ({self.unit})",
        )
        self.answer("peak_time", column=[f"peak_time={text}"])
        self.answer("--cells", cells=[self.word("cell")])
        rows = [[self.word("cell"), text]]
        for c, one in enumerate(self.cells):
            rows += [
                [c + 1, self.field(t)] for t in np.cumsum([self.rng.randrange(60), *one[:, 0]])
            ]
        return rows

    def blocks(self, titled=True):
        header, summary = [self.word("beat"), self.heading()], self.pick([False, False, True])
        self.answer(r"--cells block|--cells sheet|--skip ('[^']*'|\S+)(?=\. )")
        pair, found = self.rng.random() < 0.2, []
        for c, one in enumerate(self.cells):
            rows = [[self.word("cell"), c + 1] if pair else [self.name(c)]] * titled + [header]
            rows += [[b + 1, self.field(period)] for b, period in enumerate(one[:, 0])]
            found.append(rows + [[self.word("mean"), self.field(one[:, 0].mean())]] * summary)
        return found

    def stacked(self):
        gap = self.pick([[], [[]], [[], []]])
        return [row for block in self.blocks() for row in block + gap]

    def side_by_side(self):
        width = self.pick([2, 3])
        lines = itertools.zip_longest(*self.blocks(), fillvalue=[])
        return [[x for row in line for x in (row + [""] * width)[:width]] for line in lines]

    def sheet_per_cell(self):
        self.answer("--sheet all")
        self.sheets = {self.name(c): rows for c, rows in enumerate(self.blocks(titled=False))}
        return []

    def columns(self, head=None):
        self.answer("--wide columns")
        title, count = self.heading("--bare period"), len(self.cells)
        head = head or [["", *map(self.name, range(count))]]
        columns = [list(map(self.field, one[:, 0])) for one in self.cells]
        left = self.pick([lambda b: b, lambda b: f"{self.word('beat')} {b}", lambda b: ""])
        lines = enumerate(itertools.zip_longest(*columns, fillvalue=""), 1)
        rows = head + [[left(b), *line] for b, line in lines]
        if self.pick([False, True]):  # a cell in which nothing could be measured
            place = self.rng.randrange(2, count + 1)
            spare = [
                [*row[:place], row[place - 1] if i < len(head) else "", *row[place:]]
                for i, row in enumerate(rows)
            ]
            spare[len(head) - 1][place], rows = 99 if head[1:] else self.name(98), spare
        return [[title], *rows]

    def labelled_columns(self):
        self.answer(r"--pool \S+(?=\.)")
        count = len(self.cells)
        movies = [self.word("movie"), *(3 + 2 * (c > count / 2) for c in range(count))]
        return self.columns([movies, [self.word("cell"), *self.rng.sample(range(1, 40), count)]])

    def row_per_cell(self):
        self.answer("--wide rows")
        title, numbers = self.heading("--bare period"), range(1, max(map(len, self.cells)) + 1)
        beats = [f"{self.word('beat')} {number}" for number in numbers]
        head = self.pick(
            [[["", title], [self.word("cell"), *numbers]], [[title], [self.word("cell"), *beats]]]
        )
        return head + [[c + 1, *map(self.field, one[:, 0])] for c, one in enumerate(self.cells)]

    def spoil(self):
        """Double or halve some periods as a peak finder does, and return them with the others."""
        beats = self.beats()
        wrong = self.rng.sample(
            range(len(beats)), max(5, round(len(beats) * self.pick([0.08, 0.15])))
        )
        for index in wrong:
            c, b, period, zone = beats[index]
            beats[index] = c, b, round(period * self.pick([0.5, 2, 2]), 1), zone
        wrong = {beats[index][:2] for index in wrong}
        self.cells = [
            one[[(c, b) not in wrong for b in range(len(one))]] for c, one in enumerate(self.cells)
        ]
        return beats, wrong

    def flagged(self):
        (beats, wrong), marks = (
            self.spoil(),
            self.pick([("Y", "N"), (1, 0), ("", "x"), ("ok", "redo")]),
        )
        self.answer(r"--where ('[^']*'|\S+)(?=, or keep)")
        return self.long(beats, {self.word("keep"): lambda c, b: marks[(c, b) in wrong]})

    def struck(self):
        (beats, wrong), self.typed = self.spoil(), False
        self.answer("--where struck=no")
        header, *rows = self.long(beats)
        for row, beat in zip(rows, beats, strict=True):
            row[:] = [Struck(x) if beat[:2] in wrong and isinstance(x, float) else x for x in row]
        self.sheets = {"Data": [header, *rows]}
        return []

    def missed_peaks(self):
        beats, wrong = self.spoil()
        self.answer(
            "--skip", skip=[str(row) for row, beat in enumerate(beats, 2) if beat[:2] in wrong]
        )
        return self.long(beats)

    def by_time(self):
        clock = {
            (c, b): t for c, one in enumerate(self.cells) for b, t in enumerate(one[:, 0].cumsum())
        }
        beats = sorted(self.beats(), key=lambda beat: clock[beat[:2]])
        return self.long(beats, cell=self.pick([None, "roi", "object"]))

    def by_value(self):
        self.ordered = False
        self.answer("--cells|--pool", cells=[self.word("cell")])
        return self.long(
            sorted(self.beats(), key=lambda beat: beat[2], reverse=self.pick([False, True]))
        )

    def no_beats(self, other, axis, periods):
        self.cells, rows = None, [[other, self.heading()]]
        return rows + [[x, self.field(round(y, 1))] for x, y in zip(axis, periods, strict=False)]

    def window(self):
        width = self.pick([10, 20])
        means = np.convolve(self.draw(self.pick([150, 300]))[:, 0], np.ones(width) / width, "valid")
        return self.no_beats(self.word("beat"), itertools.count(1), means)

    def ridge(self):
        periods = self.draw(12)[:, 0]
        frames = np.arange(0, periods.sum(), self.pick([2, 3, 5]))
        return self.no_beats("Zeit", frames.tolist(), np.interp(frames, periods.cumsum(), periods))

    def histogram(self):
        counts, edges = np.histogram(self.draw(300)[:, 0], np.arange(40, 125, self.pick([4, 5, 8])))
        return self.no_beats(self.pick(["Count", "Liczba"]), counts.tolist(), edges)

    def spots(self):
        step, spots = self.pick([2, 4, 5]), []
        for track in range(self.pick([2, 3, 5])):
            frames = range(self.rng.randrange(1, 6), self.rng.randrange(35, 60))
            spots += [(track, step * frame) for frame in self.rng.sample(frames, len(frames) - 2)]
        return self.no_beats(self.pick(["TRACK_ID", "Spur"]), *zip(*spots, strict=True))

    def intensity(self):
        self.answer("--column amplitude=none")
        level = self.pick([3.4, 5, 8, 900])
        return self.without_zones(
            {"Amplitude": lambda c, b: round(self.rng.gauss(level, level / 10), 2)}
        )

    def zeros(self):
        self.answer("exactly 0", column=["amplitude=none"])
        return self.without_zones(
            {"Zone length (µm)": lambda c, b: float(self.cells[c][b, 1]) * (b % 4 != 3)}
        )

    def without_zones(self, more):
        self.language = 0
        while (rows := self.long(more=more)) and self.zones:
            pass
        return rows

    def write(self, folder):
        """Save the table in a random format, encoding and separator, and return its path."""
        rows = [*([] if self.kind == "missed_peaks" else self.pick(TITLES)), *self.rows]
        if self.sheets or self.rng.random() < 0.1:
            book = openpyxl.Workbook()
            book.remove(book.active)
            for name, lines in (self.sheets or {"Data": rows}).items():
                sheet = book.create_sheet(name)
                for number, line in enumerate(lines, 1):
                    for place, value in enumerate(line, 1):
                        field = sheet.cell(number, place, None if value == "" else value)
                        if isinstance(value, Struck):
                            field.font = openpyxl.styles.Font(strike=True)
            book.save(path := Path(folder, "m.xlsx"))
            return path
        separator, mark = self.pick([",.", ";,", ";.", "\t.", "\t,"])
        width, text = self.pick([0, max(map(len, rows))]), io.StringIO()
        csv.writer(text, delimiter=separator).writerows(
            [re.sub(r"(?<=\d)\.(?=\d)", mark, str(x)) for x in row] + [""] * (width - len(row))
            for row in rows
        )
        western = all(letter < "Ā" for letter in text.getvalue())
        encoding = self.pick(["utf-8", "utf-8-sig", "utf-16", *["cp1252"] * western])
        (path := Path(folder, "m.csv")).write_bytes(text.getvalue().encode(encoding))
        return path

    def is_read_right(self, data):
        """Say whether measurements hold the true beats, each in its cell and in its order."""
        if self.cells is None or data.beats is not None or data.ordered != self.ordered:
            return False
        columns = np.column_stack(list(data.values.values())).round(2)
        found = np.split(columns, np.flatnonzero(np.diff(data.cells)) + 1)
        arrange = list if self.ordered else sorted
        truth = [one[:, : 1 + self.zones] for one in self.cells if len(one)]
        return sorted(arrange(one.tolist()) for one in found) == sorted(
            arrange(one.tolist()) for one in truth
        )


CLEAN = ["long", "movies", "times", "stacked", "side_by_side", "columns", "row_per_cell"]
KINDS = [*CLEAN, *CLEAN, "long", "labelled_columns", "sheet_per_cell", "conditions"]
KINDS += ["flagged", "struck", "missed_peaks", "by_time", "by_value", "intensity", "zeros"]
KINDS += ["window", "ridge", "histogram", "spots"]


class Outcome(NamedTuple):
    """What happened when a table was read, and its owner answered every message that came."""

    first: str
    """`right`, `question`, `warning` or `silent`. A silent misread at any step counts."""
    settled: bool
    """Whether the options that the messages named led to the true beats."""
    messages: list[str]
    options: dict


def keywords_of(flags):
    """Turn options as they are typed in a shell into the keywords of `read_measurements`."""
    words, keywords = shlex.split(flags), {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        single = flag in ("--bare", "--wide", "--beats", "--decimal", "--separator")
        keywords[flag[2:]] = value if single else [*keywords.get(flag[2:], []), value]
    return keywords


def converse(table, path):
    """Read a table as its owner would, adding only options that a message has named."""
    options, messages, first = {}, [], None
    while True:
        try:
            data = read_measurements(path, **options)
        except InputError as error:
            right, message, first = False, str(error), first or "question"
        else:
            right, message = table.is_read_right(data), " ".join(data.warnings)
            if not message:
                return Outcome((first or "right") if right else "silent", right, messages, options)
            first = first or "warning"
        messages.append(message)
        added = (
            [] if right else [(re.search(named, message), more) for named, more in table.answers]
        )
        added = [more or keywords_of(found[0]) for found, more in added if found]
        before = dict(options)
        for name, value in (pair for more in added for pair in more.items()):
            both = isinstance(value, list) and name != "cells"
            options[name] = list(dict.fromkeys(options.get(name, []) + value)) if both else value
        if options == before or len(messages) > 6:
            return Outcome(first, right, messages, options)
