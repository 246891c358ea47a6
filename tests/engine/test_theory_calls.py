"""What the theory's calls take, and what they refuse."""

import functools

import pytest

import engine
from engine.model import hazard


@pytest.mark.parametrize("call", [engine.deterministic_map, engine.limiting_map, engine.predict])
def test_a_row_gives_its_result_again(call):
    row = call({"k_off": 71.3}, *([77] if call is engine.predict else [])).row()
    assert row["k_off"] == 71.3
    assert call(row).row() == call({name: str(v) for name, v in row.items()}).row() == row


@pytest.mark.parametrize(
    "call",
    [
        engine.predict,
        engine.limiting_map,
        lambda parameters: engine.limiting_map({**parameters, "capping": "threshold"}),
        functools.partial(engine.nucleation_density, times=[1], l_d=1),
        functools.partial(engine.capping_density, times=[1], l_n=1),
    ],
)
def test_another_hazard_law_is_refused(call, monkeypatch):
    monkeypatch.setattr(hazard, "hazard", lambda trigger, c: trigger.rate * c / (1 + c))
    monkeypatch.setattr(hazard, "examined", hazard.examined.__wrapped__)
    parameters = {"k_off": 80.125}  # of its own, so that no other test shares cached rates with it
    with pytest.raises(engine.InputError, match="another law"):
        call(parameters)
    assert engine.deterministic_map(parameters).period > 0
