"""Every ink fades in order, and stays readable and calm, in true colour and in 256 colours."""

import itertools

import numpy as np
import pytest
from rich.color import ColorSystem

from mindetui.charts.inks import LOOKS, STEPS, Ink, Palette, colour_of, tint
from mindetui.charts.terminal.abilities import TRUE_COLOUR
from mindetui.charts.terminal.phases import shade
from mindetui.charts.terminal.polymers import COVER, EPISODE_GROUNDS

pytestmark = pytest.mark.parametrize("theme", ["dark", "light"])

SRGB_TO_XYZ = np.array(
    [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
)


def lab(theme, ink, colours=256):
    """The ink's colour in CIELAB, whose first number is the lightness from 0 to 100."""
    rgb = np.array(Palette(theme, colours=colours).style(int(ink)).color.get_truecolor()) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = SRGB_TO_XYZ @ linear / SRGB_TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 4 / 29)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def rises(theme, inks, colours=256):
    """How far each ink's lightness lies beyond the one before, away from the theme's ground."""
    lightness = [lab(theme, ink, colours)[0] for ink in inks]
    return np.diff(lightness) * (1 if theme == "dark" else -1)


FADING = [ink for ink in Ink if ink >= Ink.TEXT]


@pytest.mark.parametrize("colours", [256, TRUE_COLOUR])
def test_a_stronger_tint_is_never_nearer_to_the_ground_in_lightness(theme, colours):
    for ink in FADING:
        steps = rises(theme, [Ink.PLOT, *tint(ink, np.linspace(0, 1, STEPS + 1))], colours)
        assert steps.min() >= 0, ink
        if colours == 256:
            gradient = getattr(LOOKS[ink], f"{theme}_gradient")
            assert np.count_nonzero(steps > 1) == len(gradient), (
                f"{ink!r} has two steps equally light"
            )


def test_the_shades_of_each_key_can_be_told_apart(theme):
    fifths = np.arange(5) / 5 + 0.1
    keys = [shade(ink, fifths) for ink in FADING if ink >= Ink.OSCILLATING and ink != Ink.THEORY]
    for inks in [*keys, tint(Ink.MIN_D, list(COVER.values())), EPISODE_GROUNDS]:
        colours = [lab(theme, ink) for ink in inks]
        assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(colours, 2)) > 6, inks


def test_only_episodes_have_a_faint_hue_and_strong_ones_keep_their_hue(theme):
    for ink in FADING:
        chroma = np.hypot(*lab(theme, tint(ink, 0.2))[1:])
        assert chroma > 12 if ink in (Ink.CYTOSOLIC, Ink.FROZEN) else chroma < 22, ink
        wanted = complex(*lab(theme, ink, TRUE_COLOUR)[1:])
        for strength in np.linspace(0, 1, STEPS + 1):
            shown = complex(*lab(theme, tint(ink, strength))[1:])
            if min(abs(shown), abs(wanted)) > 25:
                assert abs(np.angle(shown / wanted, deg=True)) < 30, (ink, strength)


def test_the_two_proteins_differ_in_grey_too(theme):
    assert lab(theme, Ink.MIN_D)[0] > lab(theme, Ink.MIN_E)[0] + 15


def test_textuals_own_widgets_get_the_same_ground_when_it_is_rounded(theme):
    true_colour = Palette(theme).paper.bgcolor
    assert true_colour.get_truecolor().hex == colour_of(Ink.PAPER, theme)
    rounded = true_colour.downgrade(ColorSystem.EIGHT_BIT)
    assert rounded.number == Palette(theme, colours=256).paper.bgcolor.number
