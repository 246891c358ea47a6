"""The view of the microscope, and the word "irregular" in the explorer."""

import numpy as np
import pytest

from engine import Parameters
from engine.model.rates import Rates
from mindetui.charts.inks import strength_of
from mindetui.charts.terminal.fluorescence import BLUR, MARGIN, film_inks, image_inks
from mindetui.charts.terminal.phases import REGIONS
from mindetui.explorer.session.borders import region_of
from mindetui.explorer.views.microscope import measured
from tests.mindetui.explorer.pilot import press, scenario, text, until

IRREGULAR = {"c_d_total": 1.551, "c_e_total": 1.0575}


@pytest.mark.parametrize("rows", [8, 14, 25])
def test_the_film_and_the_image_are_to_scale(rows):
    rates, lengths, count = Rates.of(Parameters()), np.array([0.4, 0.2]), 100
    brightness = np.vectorize(strength_of)
    film = film_inks(np.tile(lengths, (count, 1)).T, np.zeros(count), rates, 0, rows)
    along = brightness(film).mean(axis=1)
    span = rates.cell_length + 2 * MARGIN
    for half, share in zip(np.split(along, 2), lengths, strict=True):
        assert (half > 0.45).sum() / len(along) * span == pytest.approx(3 * share, abs=span / rows)
    images = [image_inks(lengths, 0.0, rates, 0.5, number, (24, rows)) for number in range(20)]
    wide = (brightness(images).mean(axis=0) > 0.3).sum(axis=1).max()
    assert wide / (2 * rows) * span == pytest.approx(1, abs=2 * BLUR + span / rows / 2)


@scenario(name="standard")
async def test_the_view_measures_the_film_and_gives_the_zoom_back(pilot, app):
    window = app.scene.frame.picture.window
    row, _ = (await press(pilot, "7")).summary.result_of(measured)
    assert row["visible_period"] == pytest.approx(91.36, abs=2)
    assert f"{row['visible_period']:.3g} s" in text(app)
    assert "a clear rhythm" in text(app)
    assert (await press(pilot, "1")).picture.window == window


@scenario(name="standard")
async def test_the_top_line_and_the_phase_diagram_say_irregular(pilot, app):
    for values, word in (IRREGULAR, "irregular"), (Parameters().as_dict(), "oscillating"):
        app.worker.send(lambda controls, values=values: controls.edits.change(values))
        await until(pilot, lambda word=word: word in text(app).splitlines()[0])
        assert REGIONS[region_of(Parameters(**values))].name == word
