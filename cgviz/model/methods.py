"""The table of methods."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from cgviz.model import solvers
from cgviz.model.arrays import Array
from cgviz.model.errors import InputError
from cgviz.model.system import System


@dataclass(frozen=True)
class Method:
    name: str
    iterate: Callable[[System, Array, Array, solvers.Choices], Iterator[solvers.Move]]
    takes_directions: bool = False
    caveat: str = ""
    preconditionable: bool = False
    reorthogonalisable: bool = False


METHODS = {
    "sd": Method("Steepest descent", solvers.steepest_descent, preconditionable=True),
    "cd": Method("Conjugate directions", solvers.conjugate_directions, takes_directions=True),
    "cg": Method(
        "Conjugate gradients",
        solvers.conjugate_gradients,
        preconditionable=True,
        reorthogonalisable=True,
    ),
    "gd": Method("Gradient descent", solvers.gradient_descent),
    "od": Method(
        "Orthogonal directions",
        solvers.orthogonal_directions,
        takes_directions=True,
        caveat="a thought experiment: it needs x*",
    ),
}


def method_named(method: str) -> Method:
    if method not in METHODS:
        raise InputError(f"Unknown method {method!r}; choose from {', '.join(METHODS)}.")
    return METHODS[method]
