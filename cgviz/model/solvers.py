"""A released import path for `cgviz.model.linear.solvers`."""

from cgviz.model.linear.solvers import (
    Choices,
    Move,
    conjugate_directions,
    conjugate_gradients,
    gradient_descent,
    gram_schmidt,
    orthogonal_directions,
    steepest_descent,
)

__all__ = [
    "Choices",
    "Move",
    "conjugate_directions",
    "conjugate_gradients",
    "gradient_descent",
    "gram_schmidt",
    "orthogonal_directions",
    "steepest_descent",
]
