"""The command line's grammar and help. It loads no NumPy, so `--help` answers at once."""

import os
import re
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from typing import Any, NoReturn

from cgviz.formats.hints import nearest_choice
from cgviz.model.errors import InputError
from cgviz.version import __version__

# Flag, name of its value (None for a switch), help.
_Flags = tuple[tuple[str, str | None, str], ...]

_SCENE_FLAGS: dict[str, _Flags] = {
    "problem": (
        ("--example", "NAME", "start from an example (default: classic)"),
        ("--A", "MATRIX", "a file, or as in '3 2; 2 6'; alone, it starts a fresh problem"),
        ("--normal-equations", None, "minimise ||b - Ax||, for an A that is not symmetric"),
        ("--b", "VECTOR", "a file, or as in 2,-8; or zeros, or ones (a fresh problem's)"),
        ("--c", "NUMBER", "the constant term of f"),
        ("--solution", "VECTOR", "sets b = Ax*"),
        ("--x0", "VECTOR", "the start; or ones, or zeros (a fresh problem's)"),
    ),
    "function that is not quadratic": (
        ("--function", "TEXT", "f(x, y), as in '(1-x)^2 + 100(y-x^2)^2'"),
        ("--logistic", "FILE", "logistic regression on a table; --mu regularises (default: 1)"),
        ("--label", "COLUMN", "its column of labels, by name or number (default: found)"),
        ("--line-search", "NAME", "wolfe (default), exact, armijo or quadratic"),
        ("--c1", "NUMBER", "the constant of sufficient decrease (default: 1e-4)"),
        ("--c2", "NUMBER", "the constant of curvature (default: 0.1)"),
        ("--restart", "WHEN", "every N steps, powell, both as in 20,powell, or none (default)"),
    ),
    "generated problem": (
        (
            "--generate",
            "FAMILY",
            "random, clustered, uniform, strakos, hilbert, poisson1d, poisson2d or assimilation",
        ),
        ("--n", "N", "the number of unknowns (default: 60)"),
        ("--mu", "NUMBER", "the least eigenvalue (default: 1)"),
        ("--L", "NUMBER", "the greatest eigenvalue (default: 100)"),
        ("--clusters", "N", "clustered: how many (default: 4)"),
        ("--spread", "NUMBER", "clustered: the relative width of each (default: 0)"),
        ("--rho", "NUMBER", "strakos: the crowding at the low end (default: 0.9)"),
        ("--noise", "NUMBER", "assimilation: the observations' deviation (default: 1)"),
        ("--seed", "N", "for every random choice (default: 0)"),
    ),
    "methods": (
        (
            "--method",
            "LIST",
            "any of sd, cd, cg, gd, od, fr, pr, pr+, hs, dy (default: sd,cd,cg; no cd if n > 100; "
            "sd,fr,pr+ for a function)",
        ),
        ("--precond", "LIST", "one run with each of none, jacobi, ssor, ic0"),
        ("--reorthogonalise", None, "keep the residuals of cg orthogonal"),
        ("--directions", "ROWS", "one a row; or axes, eigenvectors, random, residuals"),
        ("--no-conjugate", None, "use the directions as given"),
        ("--step-size", "NUMBER", "the fixed step of gd (default: the best one)"),
        ("--precision", "NAME", "float16, float32, float64 (default) or exact"),
        ("--rtol", "NUMBER", "stop at ||r|| <= max(rtol ||r0||, atol) (default: 1e-8)"),
        ("--atol", "NUMBER", "see --rtol (default: 0)"),
        ("--maxiter", "N", "the step limit (default: the larger of 1000 and 20n)"),
    ),
    "your own solver": (("--iterates", "FILE", "draw these iterates, one a row, as one more run"),),
    "view": (
        ("--overlay", None, "draw all methods in one pair of panels"),
        ("--3d", None, "for n = 2, draw the surface of f"),
        ("--layers", "LIST", "add these layers, as in vectors,line-search"),
        ("--charts", "LIST", "add these charts, as in line-search,error-bars"),
        ("--bounds", None, "draw the Kantorovich and Chebyshev bounds"),
        ("--measure", "NAME", "what to plot: residual, error, error_a or gap"),
    ),
    "any field of a scene file": (
        ("--set", "PATH=VALUE", "as in view.lower_row=none; VALUE is JSON or a bare word"),
    ),
}
_OWN_FLAGS: dict[str, _Flags] = {
    "solve": (("--format", "NAME", "table (default), json, csv or latex"),),
    "check": (("--format", "NAME", "text (default) or json"),),
    "export": (
        ("--output", "FILE", "a .png, .svg, .pdf, .gif or .mp4 file; or frames, as in f%%03d.png"),
        ("--panels", "LIST", "only these panels (default: the whole figure)"),
        ("--size", "WxH", "the layout size in pixels at 96 dpi"),
        ("--dpi", "N", "scales the picture, with its text and lines (default: 96)"),
        ("--step", "K", "show the runs at this step"),
        ("--theme", "NAME", "light (default) or dark"),
        ("--no-scene", None, "leave the scene out of a .png or .svg"),
        ("--animate", "MOTION", "playback (default for .gif, .mp4 and frames), stretch or orbit"),
        ("--fps", "N", "frames a second (default: 25, or fewer to keep a GIF under 3 MB)"),
        ("--seconds", "S", "the duration (default: suited to the motion)"),
    ),
}
_SHORT = {"--output": ["-o"]}
_SETTINGS: dict[str, dict[str, Any]] = {
    "--format": {"choices": ("table", "json", "csv", "latex"), "default": "table"},
    "--output": {"required": True},
    "--theme": {"choices": ("light", "dark"), "default": "light"},
    "--set": {"action": "append"},
}
COMMANDS = {
    "solve": "print the steps of each method",
    "export": "write a picture or an animation, with no display",
    "check": "compare your own iterates with a method",
    "examples": "list the examples",
}
_EXAMPLES = (
    "cgviz --example worst-zigzag",
    'cgviz --A "4 1; 1 3" --b 1,2 --x0 2,1',
    "cgviz --A stiffness.mtx --solution ones --precond none,jacobi",
    'cgviz --function "(1-x)^2 + 100(y-x^2)^2" --x0 -1.2,1',
    "cgviz solve --example rosenbrock --method pr+ --line-search exact --restart powell",
    "cgviz solve --method cg --precision exact",
    'cgviz solve --A "3 2; 2 6" --b 2,-8 --x0 -2,-2 --format json',
    "cgviz solve --generate poisson2d --n 400 --precond none,ic0",
    'cgviz check mine.csv --A "3 2; 2 6" --b 2,-8 --x0 -2,-2',
    "cgviz check mine.mat:X --A stiffness.mtx --precond jacobi --format json",
    "cgviz export lecture.json --step 1 -o step1.pdf",
    "cgviz export --overlay --size 800x600 --dpi 192 -o slide.png",
    "cgviz export --overlay --animate orbit -o orbit.gif",
)


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.removeprefix('argument ')}\nSee '{self.prog} --help'.")


def parse_arguments(words: Sequence[str]) -> Namespace:
    """The options, with `command` set to one of `COMMANDS` or to "window"."""
    command = words[0] if words and words[0] in COMMANDS else "window"
    parser = _parser(command)
    words = _with_values_attached(words if command == "window" else words[1:], command, parser)
    options, extra = parser.parse_known_args(words, Namespace(command=command))
    if command == "check" and options.scene is None and len(extra) == 1:
        options.scene = extra.pop()  # argparse gives up on SCENE once an option follows ITERATES.
    scene = getattr(options, "scene", None)
    if scene and not os.path.isfile(scene):
        if command == "window":
            _refuse_if_command(scene, parser)
        # The 2 of an unquoted `--x0 1 2` lands here.
        if re.fullmatch(r"[-−0-9.,;/\[\]]*[0-9][,;\]]*", scene):
            extra.insert(0, scene)
    if extra:
        parser.error(f"unexpected '{extra[0]}'; put quotes round a value that has spaces.")
    return options


def _parser(command: str) -> _Parser:
    prog = "cgviz" if command == "window" else f"cgviz {command}"
    examples = "\n".join(f"  {line}" for line in _EXAMPLES if line.startswith(prog))
    parser = _Parser(
        prog=prog,
        description=_description(command),
        epilog=examples and f"examples:\n{examples}",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"cgviz {__version__}")
    if command == "examples":
        return parser
    parser.usage = f"{prog} [SCENE] [options]" + " -o FILE" * (command == "export")
    if command == "check":
        parser.usage = f"{prog} ITERATES [SCENE] [options]"
        parser.add_argument("iterates", metavar="ITERATES", help="a file with one iterate a row")
    parser.add_argument(
        "scene", nargs="?", metavar="SCENE", help="a scene file, or an exported picture"
    )
    for title, flags in _groups(command).items():
        group = parser.add_argument_group(title)
        for flag, value, text in flags:
            form = {"metavar": value} if value else {"action": "store_true", "default": None}
            settings: dict[str, Any] = {"help": text, **form, **_SETTINGS.get(flag, {})}
            if (command, flag) == ("check", "--format"):
                settings |= {"choices": ("text", "json"), "default": "text"}
            group.add_argument(*_SHORT.get(flag, ()), flag, **settings)
    return parser


def _description(command: str) -> str:
    if command in COMMANDS:
        return COMMANDS[command].capitalize() + "."
    return (
        "See steepest descent, conjugate directions and conjugate gradients at work.\n\n"
        f"commands:\n  {'cgviz':16}open the window\n"
    ) + "\n".join(f"  cgviz {name:10}{summary}" for name, summary in COMMANDS.items())


def _groups(command: str) -> dict[str, _Flags]:
    groups = {"output": _OWN_FLAGS.get(command, ())} | _SCENE_FLAGS
    if command in ("solve", "check"):
        del groups["your own solver"]
    return {} if command == "examples" else groups


def _known_flags(command: str) -> dict[str, bool]:
    """Each flag of the command, and whether it takes a value."""
    return dict.fromkeys(("-h", "--help", "--version"), False) | {
        name: value is not None
        for flags in _groups(command).values()
        for flag, value, _ in flags
        for name in (flag, *_SHORT.get(flag, ()))
    }


def _with_values_attached(words: Sequence[str], command: str, parser: _Parser) -> list[str]:
    """Turn ``--x0 -2,-2`` into ``--x0=-2,-2``: argparse would take the value for a flag."""
    known, rest = _known_flags(command), iter(words)
    attached: list[str] = []
    for word in rest:
        flag = word.partition("=")[0]
        if word == "--":
            return [*attached, word, *rest]
        if known.get(flag) and word == f"{flag}=--":
            parser.error(f"{flag} needs a value.")
        if known.get(word):
            value = next(rest, "--")
            if value in known or value.startswith("--"):
                parser.error(f"{word} needs a value.")
            word = f"{word}={value}"
        elif flag not in known and (
            word.startswith("--") or (word[1:2].isalpha() and word[0] == "-")
        ):
            if command == "window" and not words[0].startswith("-"):
                _refuse_if_command(words[0], parser)
            parser.error(_unknown_flag(flag, known))
        attached.append(word)
    return attached


def _unknown_flag(flag: str, known: dict[str, bool]) -> str:
    for command in _OWN_FLAGS:
        if flag in _known_flags(command):
            return f"{flag} belongs to 'cgviz {command}'."
    nearest = nearest_choice(flag.lstrip("-"), (name[2:] for name in known if name[1] == "-"))
    return f"unknown option {flag}" + (f"; did you mean --{nearest}?" if nearest else ".")


def _refuse_if_command(word: str, parser: _Parser) -> None:
    if word in COMMANDS:
        parser.error(f"the command comes first, as in 'cgviz {word} [options]'.")
    if word == "help":
        parser.error("unknown command 'help'.")
    if word.isalpha() and not os.path.isfile(word) and (nearest := nearest_choice(word, COMMANDS)):
        parser.error(f"'{word}' is no command or file; did you mean 'cgviz {nearest}'?")
