"""Numbers that were written for people read back as the value, to the digits shown."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mindetui.words.numbers import brief, clock_time, percent, with_error

sizes = st.floats(-20, 20).map(lambda power: 10.0**power)


@given(sizes, st.sampled_from([-1, 1]), st.integers(1, 8))
def test_a_brief_number_is_short_and_right_to_its_digits(size, sign, digits):
    text = brief(sign * size, digits)
    assert float(text) == pytest.approx(sign * size, rel=0.51 * 10.0 ** (1 - digits), abs=0)
    assert len(text) <= digits + 6


@given(sizes, st.floats(-6, 1))
def test_rounding_moves_a_value_by_less_than_its_error(value, power):
    error = value * 10**power
    shown, shown_error = map(float, with_error(value, error).split(" ± "))
    assert abs(shown - value) <= 0.51 * error
    assert shown_error == pytest.approx(error, rel=0.051, abs=0)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (with_error(90.2345, 0.0996), "90.23 ± 0.10"),
        (with_error(2.5e-9, 1.2e-10), "2.5e-9 ± 1.2e-10"),
        (with_error(98.50751, 0), "98.5075"),
        (brief(999.7), "1000"),
        (clock_time(1e9), "32 years"),
        (percent(0.999), ">99%"),
    ],
)
def test_known_numbers(text, wanted):
    assert text == wanted
