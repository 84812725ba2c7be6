"""Text and numbers as LaTeX source that needs no packages."""

import re
import unicodedata

_ESCAPES = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "‖": r"$\|$",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
}
_ESCAPES |= {digit: f"$_{k}$" for k, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_ESCAPES |= {
    letter: "$\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda") + "$"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}


def latex_text(text: str) -> str:
    return " ".join(text.split()).translate(str.maketrans(_ESCAPES))


def latex_math(text: str) -> str:
    """Typeset the numbers in text such as ``(-46/75, 1e-08)``, for use in math mode."""
    text = re.sub(r"([0-9]+)/([0-9]+)", r"\\frac{\1}{\2}", text)
    text = re.sub(r"e\+?(-?)0*([0-9]+)", r" \\times 10^{\1\2}", text)
    return text.replace("≈", r"{\approx}").replace(", ", r",\ ")
