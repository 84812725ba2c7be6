"""The table of methods."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from cgviz.model.arrays import Array
from cgviz.model.errors import InputError
from cgviz.model.linear import solvers
from cgviz.model.linear.system import System
from cgviz.model.nonlinear import betas


@dataclass(frozen=True)
class Method:
    name: str
    iterate: Callable[[System, Array, Array, solvers.Choices], Iterator[solvers.Move]] | None
    """The solver for Ax = b; None for a method that treats a quadratic as any other function."""
    takes_directions: bool = False
    caveat: str = ""
    preconditionable: bool = False
    reorthogonalisable: bool = False
    nonlinear: bool = False
    """Whether it runs on an Objective."""
    beta: betas.BetaRule | None = None

    @property
    def linear(self) -> bool:
        """Whether it is offered for Ax = b by default."""
        return self.iterate is not None


def _nonlinear_cg(name: str, beta: betas.BetaRule) -> Method:
    return Method(name, None, nonlinear=True, beta=beta)


METHODS = {
    "sd": Method(
        "Steepest descent", solvers.steepest_descent, preconditionable=True, nonlinear=True
    ),
    "cd": Method("Conjugate directions", solvers.conjugate_directions, takes_directions=True),
    "cg": Method(
        "Conjugate gradients",
        solvers.conjugate_gradients,
        preconditionable=True,
        reorthogonalisable=True,
    ),
    "gd": Method("Gradient descent", solvers.gradient_descent, nonlinear=True),
    "od": Method(
        "Orthogonal directions",
        solvers.orthogonal_directions,
        takes_directions=True,
        caveat="a thought experiment: it needs x*",
    ),
    "fr": _nonlinear_cg("Fletcher–Reeves", betas.fletcher_reeves),
    "pr": _nonlinear_cg("Polak–Ribière", betas.polak_ribiere),
    "pr+": _nonlinear_cg("Polak–Ribière+", betas.polak_ribiere_plus),
    "hs": _nonlinear_cg("Hestenes–Stiefel", betas.hestenes_stiefel),
    "dy": _nonlinear_cg("Dai–Yuan", betas.dai_yuan),
}


def method_named(method: str) -> Method:
    if method not in METHODS:
        raise InputError(f"Unknown method {method!r}; choose from {', '.join(METHODS)}.")
    return METHODS[method]
