"""Building an SBML document from formulas, over libSBML."""

from collections.abc import Mapping
from typing import Any

import libsbml

_UNITS = {
    # Each factor is a base unit, its exponent and its power of ten.
    "um": [("metre", 1, -6)],
    "uM": [("mole", 1, -6), ("litre", -1, 0)],
    "per_second": [("second", -1, 0)],
    "per_uM_second": [("mole", -1, -6), ("litre", 1, 0), ("second", -1, 0)],
    "um_per_uM": [("metre", 1, -6), ("mole", -1, -6), ("litre", 1, 0)],
    "per_um3_uM": [("metre", -3, -6), ("mole", -1, -6), ("litre", 1, 0)],
    "nm": [("metre", 1, -9)],
    "um_per_nm": [("metre", 1, -6), ("metre", -1, -9)],
    "um2": [("metre", 2, -6)],
    "second2": [("second", 2, 0)],
}


class Document:
    """A model of parameters, rules and events. Formulas are in libSBML's Level 3 syntax."""

    def __init__(self, identifier: str, notes: str, random: bool) -> None:
        namespaces = (
            libsbml.SBMLNamespaces(3, 2, "distrib", 1) if random else libsbml.SBMLNamespaces(3, 2)
        )
        self._document = libsbml.SBMLDocument(namespaces)
        if random:
            self._document.setPackageRequired("distrib", True)
        self._model = self._document.createModel(identifier)
        self._starts: dict[str, str] = {}
        self._model.setTimeUnits("second")
        self._model.setNotes(f'<p xmlns="http://www.w3.org/1999/xhtml">{notes}</p>')
        for name, factors in _UNITS.items():
            definition = self._model.createUnitDefinition()
            definition.setId(name)
            for kind, exponent, scale in factors:
                unit = definition.createUnit()
                unit.setKind(libsbml.UnitKind_forName(kind))
                unit.setExponent(exponent)
                unit.setScale(scale)
                unit.setMultiplier(1)

    def constant(self, name: str, value: float, unit: str, meaning: str) -> None:
        """Add a number that does not change during a run."""
        self._start(self._parameter(name, unit, meaning, constant=True), value)

    def variable(
        self, name: str, start: float | str, unit: str, meaning: str, rate: str = ""
    ) -> None:
        """Add a quantity that events set, and that changes at the formula `rate` in between."""
        self._start(self._parameter(name, unit, meaning, constant=False), start)
        if rate:
            self._rule(self._model.createRateRule(), name, rate)
        else:
            self._starts[name] = start if isinstance(start, str) else f"{float(start)} {unit}"

    def derived(self, name: str, formula: str, unit: str, meaning: str) -> None:
        """Add a quantity that follows from others by `formula` at all times."""
        self._parameter(name, unit, meaning, constant=False)
        self._rule(self._model.createAssignmentRule(), name, formula)

    def event(self, name: str, condition: str, assignments: Mapping[str, str]) -> None:
        """Add an event that makes `assignments` when `condition` turns true or starts true."""
        event = self._model.createEvent()
        event.setId(name)
        event.setUseValuesFromTriggerTime(True)
        trigger = event.createTrigger()
        trigger.setInitialValue(False)
        trigger.setPersistent(True)
        trigger.setMath(self._math(condition))
        for variable, formula in assignments.items():
            self._rule(event.createEventAssignment(), variable, formula)

    def start_event(self, name: str, condition: str) -> None:
        """Add an event that gives each variable so far without a rate its starting value."""
        self.event(name, condition, self._starts)

    def text(self) -> str:
        """Return the document as XML."""
        return str(libsbml.writeSBMLToString(self._document))

    def _parameter(self, name: str, unit: str, meaning: str, constant: bool) -> Any:
        parameter = self._model.createParameter()
        parameter.setId(name)
        parameter.setName(meaning)
        parameter.setUnits(unit)
        parameter.setConstant(constant)
        return parameter

    def _start(self, parameter: Any, value: float | str) -> None:
        if isinstance(value, str):
            assignment = self._model.createInitialAssignment()
            assignment.setSymbol(parameter.getId())
            assignment.setMath(self._math(value))
        else:
            parameter.setValue(float(value))

    def _rule(self, rule: Any, variable: str, formula: str) -> None:
        rule.setVariable(variable)
        rule.setMath(self._math(formula))

    def _math(self, formula: str) -> Any:
        if (math := libsbml.parseL3FormulaWithModel(formula, self._model)) is None:
            raise SyntaxError(libsbml.getLastParseL3Error())
        return math
