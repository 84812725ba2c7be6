"""Typed functions of x and y. The text is parsed against a whitelist and never run as code."""

from cgviz.model.expressions.function import TypedFunction
from cgviz.model.expressions.tree import ExpressionError

__all__ = ["ExpressionError", "TypedFunction"]
