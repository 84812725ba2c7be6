"""The rules for β in d₊ = −g₊ + βd, from the old gradient g, the new one g₊, and d."""

from collections.abc import Callable
from typing import TypeAlias

from cgviz.model.arrays import Array, Scalar

BetaRule: TypeAlias = Callable[[Array, Array, Array], Scalar]


def fletcher_reeves(g: Array, g_next: Array, d: Array) -> Scalar:
    return g_next.dot(g_next) / g.dot(g)


def polak_ribiere(g: Array, g_next: Array, d: Array) -> Scalar:
    return g_next.dot(g_next - g) / g.dot(g)


def polak_ribiere_plus(g: Array, g_next: Array, d: Array) -> Scalar:
    return max(0.0, polak_ribiere(g, g_next, d))


def hestenes_stiefel(g: Array, g_next: Array, d: Array) -> Scalar:
    y = g_next - g
    return g_next.dot(y) / d.dot(y)


def dai_yuan(g: Array, g_next: Array, d: Array) -> Scalar:
    y = g_next - g
    return g_next.dot(g_next) / d.dot(y)
