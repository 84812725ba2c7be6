"""Digits as subscripts, for plain text such as x₁₂."""

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
