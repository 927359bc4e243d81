"""A built-in statistic, whose family of kernels is imported only when it is fitted to a space."""

import importlib
import reprlib
from dataclasses import replace
from typing import Any

from nx_fixedmargins.space.constraints import Constraints
from nx_fixedmargins.statistics.base import Labels, Measure, Statistic


class Builtin(Statistic):
    """Stands for the function `name(constraints, labels, *arguments)` of the module `family`."""

    def __init__(self, family: str, name: str, *arguments: Any, title: str | None = None) -> None:
        self._family, self._name, self._arguments = family, name, arguments
        self._title = title or name

    def bind(self, constraints: Constraints, labels: Labels) -> Measure:
        fit = getattr(importlib.import_module(f"{__package__}.{self._family}"), self._name)
        return replace(fit(constraints, labels, *self._arguments), name=self._title)

    def __repr__(self) -> str:
        return f"{self._name}({', '.join(map(reprlib.repr, self._arguments))})"
