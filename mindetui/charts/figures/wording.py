"""The words of a figure, whose reader knows neither the program's names nor its options.

A picture names parameters as they are typed, which suits a terminal. Here they become words.
"""

import re
from dataclasses import replace

from engine.model.parameters import NAMED
from mindetui.charts.chart import Panel, ResultPicture
from mindetui.charts.figures.lettering import raised, typeset
from mindetui.charts.heat_map import HeatMap, axis_label
from mindetui.charts.pictures.labels import parameter_name

_NAME = re.compile(rf"(?<!\^)\b({'|'.join(NAMED)})(_cv)?\b(?: ?([=→]) ?([\w.+-]*\w))?")


def for_print(picture: ResultPicture) -> ResultPicture:
    """Return a picture with words for its parameters, units as powers, and no advice on options."""
    words = _Wording(picture)
    notes = (_sentence(words.text(_without_advice(one))) for one in picture.notes)
    panels = tuple(map(words.panel, picture.panels))
    return replace(picture, title=words.text(picture.title), panels=panels, notes=tuple(notes))


class _Wording:
    """Rewrites the texts of one picture."""

    def __init__(self, picture: ResultPicture) -> None:
        # The unit of a rate holds a cooperativity, which is written as n unless it is one number.
        stages = [one for _, one in picture.setup.stages()] if picture.setup else []
        self._powers = {}
        for name in ("n_nuc", "n_cap"):
            power, *others = {f"{getattr(one, name):g}" for one in stages} or {"n"}
            known = power.isdigit() and not others and name not in picture.varied
            self._powers[name] = power if known else "n"

    def panel(self, panel: Panel) -> Panel:
        title = _sentence(self.text(panel.title))
        if isinstance(panel, HeatMap):
            x, y, value = map(
                self._axis, (axis_label(panel.x), axis_label(panel.y), panel.value_label)
            )
            return replace(panel, title=title, value_label=value, labels=(x, y))
        return replace(
            panel,
            title=title,
            x_label=self._axis(panel.x_label),
            y_label=self._axis(panel.y_label),
            series=tuple(replace(one, label=self.text(one.label)) for one in panel.series),
            marks={x: self.text(label) for x, label in panel.marks.items()},
        )

    def text(self, text: str) -> str:
        return typeset(self._units(_NAME.sub(self._parameter, re.sub(r"\bsd\b", "SD", text))))

    def _axis(self, label: str) -> str:
        if name := next((name for name in NAMED if label == axis_label(name)), None):
            label = label.replace(name, parameter_name(name), 1)
        return _sentence(self.text(label))

    def _parameter(self, found: re.Match[str]) -> str:
        """Return a parameter in words, and any value that follows it with its unit."""
        name, spread, sign, value = found.groups()
        after, unit = found.string[found.end() :], "" if spread else NAMED[name].unit
        if not ("_" in found[0] or sign or name == "theta" or after.startswith(" (CV")):
            return name  # such as "length", as a word of English
        words = f"{'CV of ' * bool(spread)}{parameter_name(name)}"
        if not sign:
            return words
        return (
            f"{words} {sign} {value}{'' if after.startswith(f' {unit}') else f' {unit}'}".rstrip()
        )

    def _units(self, text: str) -> str:
        """Write a unit such as `1/(µM·s)` with negative powers."""

        def rewrite(found: re.Match[str]) -> str:
            factors = (one.partition("^") for one in (found[1] or found[2]).split("·"))
            powers = ((unit, self._powers.get(name, name or "1")) for unit, _, name in factors)
            return "\N{NO-BREAK SPACE}".join(f"{unit}⁻{raised(n)}" for unit, n in powers)

        return re.sub(r"\b1/(?:(s|µm|µM)\b|\(((?:s|µM)·[^)]*)\))", rewrite, text)


def _without_advice(note: str) -> str:
    """Cut a note short before the sentence, or else the clause, that first names an option."""
    said, *advice = re.split(r"(?<![\w'\"-])--[a-z]{2}", note, maxsplit=1)
    if not advice:
        return note
    kept = re.match(r"(.*[.?]) ", said)
    return kept[1] if kept else re.sub(r"[,;] [^,;]*$| \([^)]*$", "", said).rstrip() + "."


def _sentence(text: str) -> str:
    """Begin `text` with a capital, unless it begins with a word such as `pH` or `minD`."""
    return re.sub(r"^[a-z]+(?![\w=])", lambda word: word[0].capitalize(), text)
