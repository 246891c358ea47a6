"""One made-up data set, written in layouts that are drawn at random."""

import csv
import io
import itertools
import random
from pathlib import Path

import numpy as np
import openpyxl

COUNTS = (9, 7, 10, 8, 10, 6)
_RANDOM = np.random.default_rng(12)
CELLS = [_RANDOM.normal(90, 9, count).round(1).tolist() for count in COUNTS]
"""The periods of each cell."""

HEADINGS = ("{} ({})", "{} [{}]", "{}_{}", "{} / {}", "{} in {}")
NAMES = ("Cell {}", "cell_{}", "Cell\xa0{}", "ROI {}", "cell{}")
TITLES = ([], [["Min oscillations, second series"]], [["Date", "2026-01-05"], []], [["# raw"]])
EXTRAS = {
    "Dividing": lambda cell, beat: "YN"[cell % 2],
    "Pole": lambda cell, beat: "NS"[beat % 2],
    "Protein": lambda cell, beat: "Min",
    "Beat": lambda cell, beat: beat + 1,
    "Cycles": lambda cell, beat: COUNTS[cell],
    "Strain": lambda cell, beat: "WT",
    "Temperature (°C)": lambda cell, beat: 22 + cell / 10,
    "Width (µm)": lambda cell, beat: 0.9 + cell / 100,
    "Intensity": lambda cell, beat: 1000 + (cell * 37 + beat * 101) % 300,
    "Note": lambda cell, beat: "dim" if (cell, beat) == (2, 3) else "",
}


class Writer:
    """Each of the `SHAPES` returns rows, and sets the `options` that it needs."""

    def __init__(self, seed):
        self.random, self.options = random.Random(seed), {}
        self.pick = self.random.choice
        self.unit, self.factor = self.pick([("s", 1), ("sec", 1), ("min", 60), ("ms", 1e-3)])
        self.name = self.pick(NAMES).format

    def heading(self, name):
        text = self.pick(HEADINGS).format(name, self.unit)
        return self.pick([text, text, text.upper(), text.lower()])

    def values(self, seconds):
        return [round(float(value) / self.factor, 7) for value in seconds]

    def write(self, folder):
        self.shape = self.pick(SHAPES)
        rows = [*self.pick(TITLES), *self.shape(self)]
        if self.random.random() < 0.1:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path := Path(folder, "m.xlsx"))
            return path
        separator, mark = self.pick([",.", ";,", ";.", "\t.", "\t,"])
        width, text = self.pick([0, max(map(len, rows))]), io.StringIO()
        csv.writer(text, delimiter=separator).writerows(
            [str(x).replace(".", mark) if isinstance(x, float) else x for x in row]
            + [""] * (width - len(row))
            for row in rows
        )
        encoding = self.pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        (path := Path(folder, "m.csv")).write_bytes(text.getvalue().encode(encoding))
        return path

    def long(self):
        extras = self.random.sample(sorted(EXTRAS), self.pick([0, 1, 2, 3]))
        name, merged = self.pick([self.name, int]), self.random.random() < 0.2
        beats = [(c, b) for c, count in enumerate(COUNTS) for b in range(count)]
        if not merged and self.random.random() < 0.2:
            beats.sort(key=lambda beat: beat[1])
        rows = [[self.pick(["Cell", "cellID", "Track"]), self.heading("Period"), *extras]]
        for cell, beat in beats:
            label = "" if merged and beat else name(cell + 1)
            more = [EXTRAS[extra](cell, beat) for extra in extras]
            rows.append([label, self.values(CELLS[cell])[beat], *more])
        order = [0, *self.random.sample(range(1, len(rows[0])), len(rows[0]) - 1)]
        every = self.values(np.concatenate(CELLS))
        for label, figure in self.pick([[], [("Mean", np.mean), ("SD", np.std), ("N", len)]]):
            rows.append([label, float(figure(every)), *[""] * len(extras)])
        return [[row[place] for place in order] for row in rows]

    def movies(self):
        heading, movie = self.pick([("Movie", int), ("File", "m{}.tif".format), ("Day", int)])
        per_movie, merged = self.pick([1, 2, 3]), self.pick([False, True])
        rows = [[heading, "Cell", self.heading("Period")]]
        for cell, periods in enumerate(CELLS):
            for beat, value in enumerate(self.values(periods)):
                blank = merged and (beat or cell % per_movie)
                rows.append(["" if blank else movie(cell // per_movie), cell % per_movie, value])
        return rows

    def conditions(self):
        heading, ours, theirs = self.pick(
            [("Strain", "WT", "minC"), ("Temp (°C)", 22, 37), ("Zucht", "a", "b"), ("T", 22, 30)]
        )
        self.options["where"] = {heading: ours}
        rows = [[heading, "Cell", self.heading("Period")]]
        for level, factor in self.random.sample([(ours, 1), (theirs, self.pick([0.5, 1.1]))], 2):
            for cell, periods in enumerate(CELLS):
                rows += [[level, cell, x] for x in self.values(factor * np.array(periods))]
        return rows

    def stacked(self):
        titles = self.pick([("WT", "minC"), ("22 °C", "37 °C"), ("Glucose", "Glycerol")])
        self.options["where"] = {"block": titles[0]}
        header, again, rows = ["Cell", self.heading("Period")], self.pick([False, True]), []
        first, gap = self.pick([0, 6]), self.pick([[], [[]]])
        for title, start, factor in zip(titles, (1, 1 + first), (1, 1.1), strict=True):
            rows += [[title], header] if again else [header] * (not rows) + [[title]]
            for cell, periods in enumerate(CELLS, start):
                rows += [[cell, x] for x in self.values(factor * np.array(periods))]
            rows += gap
        return rows

    def times(self):
        switches = self.pick([False, True])
        rows = [["Cell", self.heading(self.pick(["Peak time", "Time of peak"]))]]
        if switches:  # the right pole's are there to be left out
            rows, self.options["where"] = (
                [["Cell", self.heading("Switch time"), "Pole"]],
                "pole=left",
            )
        for cell, periods in enumerate(CELLS):
            for time in np.cumsum([self.random.randrange(60), *periods]):
                rows.append([self.name(cell), *self.values([time]), *["left"] * switches])
                rows += [[self.name(cell), *self.values([time + 40]), "right"]] * switches
        return rows

    def columns(self):
        names, title = [self.name(cell + 1) for cell in range(len(CELLS))], self.heading("Period")
        body = list(map(list, itertools.zip_longest(*map(self.values, CELLS), fillvalue="")))
        way = self.pick(["title", "under", "each", "bare", "free"])
        head = {
            "title": [[title], names],
            "under": [names, [title] * len(names)],
            "each": [[self.heading(f"{name} period") for name in names]],
            "bare": [names],
            "free": [[title], ["Anna", "Bert", "Carl", "Dora", "Emil", "Fritz"]],
        }[way]
        self.options |= {"bare": "period", "unit": {"period": self.unit}} if way == "bare" else {}
        self.options |= {"wide": "columns"} if way == "free" else {}
        if self.pick([False, True]):
            return head + body
        means = self.pick([[], [["Mean", *(float(np.mean(self.values(one))) for one in CELLS)]]])
        body = [[number, *row] for number, row in enumerate(body, 1)]
        return [[self.pick(["", "Beat"]), *row] for row in head] + body + means

    def rows(self):
        numbers, title = range(1, max(COUNTS) + 1), self.heading("Period")
        head = self.pick(
            [
                [["Cell", *(self.heading(f"Period {number}") for number in numbers)]],
                [["", title], ["Cell", *numbers]],
                [[title], ["Cell", *(f"Beat {number}" for number in numbers)]],
                [["Cell", title]],
                [["Cell", *[title] * len(numbers)]],
            ]
        )
        name = self.pick([self.name, int])
        return head + [[name(cell), *self.values(one)] for cell, one in enumerate(CELLS, 1)]


SHAPES = [Writer.long, Writer.long, Writer.movies, Writer.conditions, Writer.stacked, Writer.times]
SHAPES += [Writer.columns, Writer.rows]
