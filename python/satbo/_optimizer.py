from __future__ import annotations

import operator
from typing import Iterable, Literal, NamedTuple, SupportsFloat

from . import _native
from ._errors import InputError

Status = Literal["searching", "budget-spent", "exhausted", "unsatisfiable", "gave-up"]


class Best(NamedTuple):
    solution: list[int]
    value: float


def _whole(name: str, value: int, limits: range = range(-2 ** 31 + 1, 2 ** 31)) -> int:
    number = operator.index(value)
    if number not in limits:
        raise InputError(f"{name}: {number} is out of range")
    return number


class Optimizer:
    """Seeks the solution of a CNF formula with the largest value, when each value is costly to learn.

        optimizer = satbo.Optimizer(3, [[1, 2], [-1, 3]])
        while batch := optimizer.ask():
            optimizer.tell([value_of(solution) for solution in batch])

    Clauses hold signed literals of the variables 1 to `variables`. The same formula, options and answers give
    the same questions. Misuse raises InputError and changes nothing.
    """

    def __init__(self, variables: int, clauses: Iterable[Iterable[int]], *, method: str = "adaptive",
                 rounds: int = 15, batch: int = 30, seed: int = 1) -> None:
        literals = [[_whole("clauses", literal) for literal in clause] for clause in clauses]
        self._native = _native.Optimizer(_whole("variables", variables), literals, method, _whole("rounds", rounds),
                                         _whole("batch", batch), _whole("seed", seed, range(2 ** 64)))

    def ask(self) -> list[list[int]]:
        """Solutions never asked before, as signed literals; none once the budget or the solutions are used up.

        After a Ctrl-C, the next call returns the batch that this one would have.
        """
        return self._native.ask()

    def tell(self, values: Iterable[SupportsFloat]) -> None:
        """One finite value for each solution of the last ask(), in its order. Larger is better."""
        self._native.tell([float(value) for value in values])

    @property
    def best(self) -> Best | None:
        """The solution with the largest value told so far."""
        best = self._native.best()
        return Best(*best) if best else None

    @property
    def status(self) -> Status:
        """Only "exhausted" proves that the best is the optimum."""
        status: Status = self._native.status()
        return status

    @property
    def evaluations(self) -> int:
        """The values told."""
        return self._native.evaluations()

    @property
    def rounds(self) -> int:
        """The calls of tell()."""
        return self._native.rounds()
