"""A released import path for `cgviz.model.linear.system`."""

from cgviz.model.linear.system import (
    EXACT_DIGIT_LIMIT,
    EXACT_SIZE_LIMIT,
    PRECISIONS,
    Precision,
    System,
    digits,
)

__all__ = ["EXACT_DIGIT_LIMIT", "EXACT_SIZE_LIMIT", "PRECISIONS", "Precision", "System", "digits"]
