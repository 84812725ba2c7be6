"""How a scene describes its problem, and the model problem that it stands for."""

from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from cgviz.model.arrays import has_entries, is_sparse, to_fractions
from cgviz.model.quadratic import Quadratic, real_operator

Vector: TypeAlias = tuple[Fraction, ...]
Rows: TypeAlias = tuple[Vector, ...]

TYPED_SIZE_LIMIT = 30
"""Arrays from Python up to this size become typed numbers, which can be edited."""


@dataclass(frozen=True, eq=False)
class Data:
    """An array, sparse matrix or operator that is held as it is, and not as typed numbers."""

    values: Any = field(repr=False)
    path: Path | None = None
    """The file that it was read from, which a scene file then names in place of the entries."""
    part: str = ""
    """The variable or sheet within that file."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Data) or (self.path, self.part) != (other.path, other.part):
            return False
        ours, theirs = self.values, other.values
        if ours is theirs or not (has_entries(ours) and has_entries(theirs)):
            return ours is theirs
        alike = ours.shape == theirs.shape and is_sparse(ours) == is_sparse(theirs)
        return alike and not (ours != theirs).sum()


@dataclass(frozen=True)
class Recipe:
    """A generated matrix. Each family reads only some of the fields."""

    family: str = "random"
    n: int = 60
    mu: Fraction = Fraction(1)
    L: Fraction = Fraction(100)
    clusters: int = 4
    spread: Fraction = Fraction(0)
    rho: Fraction = Fraction(9, 10)
    noise: Fraction = Fraction(1)
    seed: int = 0


VectorSource: TypeAlias = Vector | Literal["zeros", "ones"] | Data


@dataclass(frozen=True)
class Linear:
    """Ax = b."""

    A: Rows | Data | Recipe
    b: VectorSource | Literal["generated"] = "ones"
    """A recipe's own right-hand side is "generated"."""
    c: Fraction = Fraction(0)
    solution: VectorSource | None = None
    """If given, b is Ax* and the field `b` is not used."""
    normal_equations: bool = False
    """Whether to solve AᵀAx = Aᵀb, which any A allows."""

    @classmethod
    def of(cls, problem: Quadratic) -> "Linear":
        c, solution = to_fractions(problem.c).item(), problem.given_solution
        if problem.n > TYPED_SIZE_LIMIT:
            known = None if solution is None else Data(solution)
            return cls(Data(problem.A), Data(problem.b), c, known)
        A, b, c = problem.exact_data()
        known_vector = None if solution is None else vector_source(solution)
        return cls(as_rows(A), tuple(b), c, known_vector)

    def build(self) -> Quadratic:
        A: Any = real_operator(self.A.values) if isinstance(self.A, Data) else self.A
        n = A.shape[0] if isinstance(self.A, Data) else len(self.A)
        if self.solution is not None:
            return Quadratic(A, c=self.c, solution=vector_values(self.solution, n))
        return Quadratic(A, vector_values(self.b, n), self.c)


def vector_values(source: VectorSource, n: int) -> Any:
    if isinstance(source, Data):
        return source.values
    if isinstance(source, str):
        return np.zeros(n) if source == "zeros" else np.ones(n)
    return source


def vector_source(values: Any) -> VectorSource:
    array = np.ravel(values)
    return Data(array) if array.size > TYPED_SIZE_LIMIT else tuple(to_fractions(array))


def as_rows(matrix: Any) -> Rows:
    return tuple(map(tuple, to_fractions(matrix)))
