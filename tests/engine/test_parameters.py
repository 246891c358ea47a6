import math

import pytest

from engine import PRESETS, Change, EpisodeRule, InputError, Parameters, Setup, preset
from engine.model.parameters import SPECS, check_value, nudged

NUMERIC = [name for name, spec in SPECS.items() if not spec.choices]


@pytest.mark.parametrize("name", NUMERIC)
@pytest.mark.parametrize("value", [math.nan, -1, math.inf, 1e300, 10**400, "x", "1,5", True, None])
def test_bad_numbers_are_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"^{name} = "):
        Parameters(**{name: value})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Parameters(theta=1.6), "positive cosine"),
        (lambda: Parameters().replace(kcap=1), "Did you mean k_cap"),
        (lambda: Parameters(capping="treshold"), "Did you mean threshold"),
        (lambda: preset("episode"), "Did you mean episodes"),
        (lambda: Parameters().replace(k_cap=1, K_CAP=2), "k_cap is given twice"),
        (lambda: Parameters(n_nuc=50, n_cap=50), "n_cap = 50.*times a second"),
        (lambda: Setup(seed=-1), "seed = -1"),
        (lambda: Setup(burn_in=10).check_duration(5), "burn-in = 10"),
        (lambda: EpisodeRule(collapse_level=0.6), "collapse_level = 0.6"),
        (lambda: Change(5, {"length": 4}), "length cannot change"),
        (lambda: Change.parse("k_cap=1"), "TIME:NAME=VALUE"),
    ],
)
def test_messages_name_the_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_names_and_choices_may_be_in_any_case():
    changed = Parameters().replace(**{"K-Cap": " 0.5", "Capping": "THRESHOLD"})
    assert changed == Parameters(k_cap=0.5, capping="threshold")


@pytest.mark.parametrize("name", SPECS)
def test_nudges_move_and_stay_in_range(name):
    standard = getattr(Parameters(), name)
    for direction in (1, -1):
        value = nudged(name, standard, direction)
        assert value != standard or standard in (SPECS[name].low, SPECS[name].high)
        for _ in range(400):
            value = nudged(name, value, direction)
        assert check_value(name, value) == value


def test_published_presets():
    changes = {name: one.parameters.changes_from(Parameters()) for name, one in PRESETS.items()}
    assert changes["episodes"] == {"c_e_total": 1.7}
    assert changes["fast-capping"] == {"k_cap": 0.5}
    assert changes["noisy"] == {"n_cap": 3, "k_cap": 0.4}
    assert changes["deterministic"] == {"nucleation": "threshold", "capping": "threshold"}


def test_a_change_survives_as_text():
    change = Change(0.1 + 0.2, {"k_cap": 1 / 3, "capping": "threshold"})
    assert Change.parse(str(change)) == change
