"""Dataclasses to and from JSON values, with their type hints as the schema.

It knows Fraction, int, float, bool, str, Path, None, Literal, tuples, frozensets, dataclasses,
`Data`, unions of these and ``Annotated[..., Between]``. A dataclass in a union carries its name
in lower case under "kind"; where that is missing, the union's first dataclass is meant.
`Data` from a file is a reference, ``{"file": …, "part": …}``, and is read again for its field.
So is a `Labelled` table, with its "label".
"""

import math
import numbers
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, fields, is_dataclass, replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from cgviz.formats.embedded import decode_data, encode_data
from cgviz.formats.hints import choices_hint
from cgviz.formats.json_text import Numeral
from cgviz.formats.labelled import read_labelled
from cgviz.formats.matrices import read_part
from cgviz.formats.matrices.checks import VECTOR_ROLES
from cgviz.formats.numbers import format_number, parse_number, quote
from cgviz.model.arrays import is_sparse, to_float, to_fraction
from cgviz.model.errors import InputError
from cgviz.scene.functions import Given, Labelled
from cgviz.scene.problems import Data
from cgviz.scene.view import Between

_WORDS: dict[Any, str] = {
    Fraction: "a number",
    float: "a number",
    int: "a whole number",
    bool: "true or false",
    str: "text in quotes",
    Path: "a file name",
    NoneType: "null",
    tuple: "a list",
    frozenset: "a list",
}


@dataclass(frozen=True)
class _Reference:
    file: Path
    part: str = ""


@dataclass(frozen=True)
class _TableReference(_Reference):
    label: str = ""


@dataclass(frozen=True)
class _Samples:
    features: Data
    labels: Data


def encode(value: Any, hint: Any, place: str = "", folder: Path | None = None) -> Any:
    """The JSON value for `value`; paths are written relative to `folder`."""
    if isinstance(value, Given):
        raise InputError(
            "its function is Python code, which a scene file cannot hold; type the function instead"
        )
    options = _options(hint)
    option = next((option for option in options if _holds(option, value)), None)
    if option is None:
        raise _fault(place, f"expected {_expected(options)}, not {quote(repr(value))}")
    base = _base(option)
    if is_dataclass(base):
        # A problem always names its kind, so that files stay valid as kinds are added.
        tag = {"kind": _kind(base)} if len(options) > 1 or place == "problem" else {}
        return tag | _encode_object(value, place, folder)
    if base in (tuple, frozenset):
        items = sorted(value) if base is frozenset else value
        hints = _item_hints(option, len(items), place)
        return [encode(item, hints[i], f"{place}[{i}]", folder) for i, item in enumerate(items)]
    if base is Path:
        return _relative(value, folder).as_posix()
    if base in (Fraction, float, int):
        with _at(place):
            return _encode_number(value, option)
    return value


def decode(value: Any, hint: Any, place: str = "", folder: Path | None = None) -> Any:
    """The value of type `hint` that a JSON value stands for.

    Raises
    ------
    InputError
        Naming the place at fault, such as ``problem.A[1][0]``.
    """
    options = _options(hint)
    fitting = [option for option in options if _fits(option, value)]
    if not fitting:
        raise _fault(place, f"expected {_expected(options)}, not {_shown(value)}")
    if isinstance(value, dict):
        return _decode_object(value, list(map(_base, fitting)), place, folder)
    errors = []
    for option in fitting:
        try:
            return _decode_as(value, option, place, folder)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def assign(holder: Any, path: str, *readings: Any) -> Any:
    """Copy a dataclass with a JSON value put at a path such as ``runs[0].name``.

    The first of the `readings` that suits the field is used.
    """
    if not re.fullmatch(r"[\w-]+(\.[\w-]+|\[[0-9]{1,9}\])*", path):
        raise InputError(f"{quote(path)} is not a path like view.overlay or runs[0].name")
    return _assign(holder, type(holder), re.findall(r"[\w-]+", path), readings, "")


def _assign(holder: Any, hint: Any, steps: list[str], readings: tuple[Any, ...], place: str) -> Any:
    if not steps:
        options = _options(hint)
        suited = (value for value in readings if any(_fits(option, value) for option in options))
        return decode(next(suited, readings[0]), hint, place)
    step, *rest = steps
    if isinstance(holder, tuple):
        if not re.fullmatch("[0-9]{1,9}", step) or int(step) >= len(holder):
            raise _fault(place, f"no item {quote(step)}; it has {len(holder)}, counted from 0")
        i, option = int(step), next(option for option in _options(hint) if _holds(option, holder))
        item_hint = _item_hints(option, len(holder), place)[i]
        item = _assign(holder[i], item_hint, rest, readings, f"{place}[{i}]")
        return (*holder[:i], item, *holder[i + 1 :])
    if not is_dataclass(holder) or isinstance(holder, Data | Labelled | Given | type):
        raise _fault(place, f"it has no part {quote(step)}; set it as a whole")
    hints = _field_hints(holder.__class__)
    _require_known(step, hints, place)
    inner = _assign(getattr(holder, step), hints[step], rest, readings, _member(place, step))
    with _at(place):
        return replace(holder, **{step: inner})


def _encode_object(value: Any, place: str, folder: Path | None) -> dict[str, Any]:
    if isinstance(value, Labelled) and value.path is None:
        value = _Samples(Data(value.features), Data(value.labels))
    elif isinstance(value, Labelled) and value.path is not None:
        value = _TableReference(value.path, value.part, value.label)
    if isinstance(value, Data):
        if value.path is not None:
            part = {"part": value.part} if value.part else {}
            return {"file": encode(value.path, Path, place, folder)} | part
        with _at(place):
            return encode_data(value)
    return {
        name: encode(getattr(value, name), hint, _member(place, name), folder)
        for name, hint in _field_hints(value.__class__).items()
    }


def _encode_number(value: Any, option: Any) -> Any:
    # What could not be read back must not be saved.
    if not math.isfinite(to_float(value)):
        raise InputError("the number is not finite in float64")
    _check_bounds(value, option)
    if _base(option) is not Fraction:
        return _base(option)(value)
    exact = to_fraction(value)
    text = format_number(exact)
    parse_number(text)
    # Other programs read JSON numbers as floats, so the rest travel as strings.
    if to_fraction(float(exact)) != exact:
        return text
    return float(exact) if "/" in text else Numeral(text)


def _decode_as(value: Any, option: Any, place: str, folder: Path | None) -> Any:
    base = _base(option)
    if base in (tuple, frozenset):
        hints = _item_hints(option, len(value), place)
        return base(decode(item, hints[i], f"{place}[{i}]", folder) for i, item in enumerate(value))
    if base in (Fraction, float, int):
        with _at(place):
            return _decode_number(value, option)
    if base in (str, Path) and re.search("[\0\ud800-\udfff]", value):
        raise _fault(place, "the text holds a character that is not valid")
    return (folder or Path()) / value if base is Path else value


def _decode_number(value: Any, option: Any) -> Any:
    base = _base(option)
    exact = Fraction(value) if type(value) is int else parse_number(str(value))
    if base is int and exact.denominator != 1:
        raise InputError(f"expected a whole number, not {_shown(value)}")
    _check_bounds(base(exact), option)
    return base(exact)


def _check_bounds(number: Any, option: Any) -> None:
    for bounds in getattr(option, "__metadata__", ()):
        if isinstance(bounds, Between) and not bounds.low <= number <= bounds.high:
            raise InputError(f"{float(number):g} is not between {bounds.low:g} and {bounds.high:g}")


def _decode_object(
    value: dict[str, Any], classes: list[Any], place: str, folder: Path | None
) -> Any:
    classes = [option for option in classes if option is not Given]
    members, cls = dict(value), classes[0]
    if "kind" in members and "kind" not in _field_hints(cls):
        kinds, kind = {_kind(option): option for option in classes}, members.pop("kind")
        if not isinstance(kind, str) or kind not in kinds:
            raise _fault(place, f"unknown kind {_shown(kind)}; {choices_hint(str(kind), kinds)}")
        cls = kinds[kind]
    elif cls is Data and len(classes) > 1 and members.keys() & _field_hints(classes[1]).keys():
        cls = classes[1]  # No key of Data's is a field of a recipe.
    if cls is Labelled:
        return _read_table(members, place, folder)
    if cls is Data and members.keys() & {"file", "part"}:
        return _read_reference(members, place, folder)
    if cls is Data:
        with _at(place):
            return decode_data(members)
    hints = _field_hints(cls)
    for key in members:
        _require_known(key, hints, place)
    for field in fields(cls):
        is_required = field.init and field.default is field.default_factory is MISSING
        if is_required and field.name not in members:
            raise _fault(place, f"the key '{field.name}' is missing")
    given = {key: decode(members[key], hints[key], _member(place, key), folder) for key in members}
    with _at(place):
        return cls(**given)


def _read_reference(members: dict[str, Any], place: str, folder: Path | None) -> Data:
    reference = _decode_object(members, [_Reference], place, folder)
    field = place.rpartition(".")[2]
    with _at(place):
        _require_file(reference.file, "a matrix file")
        return read_part(reference.file, reference.part, field if field in VECTOR_ROLES else "A")


def _read_table(members: dict[str, Any], place: str, folder: Path | None) -> Labelled:
    if members.keys() & {"features", "labels"}:
        samples = _decode_object(members, [_Samples], place, folder)
        features, labels = samples.features.values, samples.labels.values
        if is_sparse(features) or is_sparse(labels) or (features.ndim, labels.ndim) != (2, 1):
            raise _fault(place, "the features must be a list of rows, and the labels a flat list")
        return Labelled(features, labels)
    table = _decode_object(members, [_TableReference], place, folder)
    with _at(place):
        _require_file(table.file, "a table")
        return read_labelled(
            f"{table.file}:{table.part}" if table.part else table.file, table.label
        )


def _require_file(path: Path, kind: str) -> None:
    if not os.path.lexists(path):
        raise InputError(
            f"the file {os.path.abspath(path)} is missing; a scene holds only the name of {kind}, "
            "so move the two together"
        )


def _holds(option: Any, value: Any) -> bool:
    """Whether a Python value is of this member of a union."""
    base = _base(option)
    if base is Literal:
        return _is_listed(value, option)
    if base in (Fraction, float, int):
        kind = numbers.Integral if base is int else numbers.Real
        return isinstance(value, kind) and not isinstance(value, bool)
    if base is tuple and isinstance(value, tuple) and value:
        return any(_holds(inner, value[0]) for inner in _options(_arguments(option)[0]))
    return type(value) is base if is_dataclass(base) else isinstance(value, base)


def _fits(option: Any, value: Any) -> bool:
    """Whether a JSON value has the outward form of this member of a union."""
    base = _base(option)
    if base is Literal:
        return _is_listed(value, option)
    if base in (Fraction, float, int):
        return type(value) in (int, float, Numeral, str)
    if base in (tuple, frozenset):
        return isinstance(value, list)
    return type(value) is (dict if is_dataclass(base) else str if base is Path else base)


def _is_listed(value: Any, literal: Any) -> bool:
    return any(isinstance(value, type(item)) and value == item for item in _arguments(literal))


def _options(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _bare(option: Any) -> Any:
    return get_args(option)[0] if get_origin(option) is Annotated else option


def _base(option: Any) -> Any:
    return get_origin(_bare(option)) or _bare(option)


def _arguments(option: Any) -> tuple[Any, ...]:
    return get_args(_bare(option))


def _item_hints(option: Any, length: int, place: str) -> tuple[Any, ...]:
    arguments = _arguments(option)
    if _base(option) is frozenset or arguments[-1] is Ellipsis:
        return arguments[:1] * length
    if length != len(arguments):
        raise _fault(place, f"expected {len(arguments)} items, not {length}")
    return arguments


@cache
def _field_hints(cls: Any) -> dict[str, Any]:
    hints = get_type_hints(cls, include_extras=True)
    return {field.name: hints[field.name] for field in fields(cls) if field.init}


def _kind(cls: Any) -> str:
    if "kind" in _field_hints(cls):
        raise TypeError(f"{cls.__name__} is in a union, where the key 'kind' names the class")
    return cls.__name__.lower()


def _relative(path: Path, folder: Path | None) -> Path:
    try:
        return path if folder is None else Path(os.path.relpath(path, folder))
    except ValueError:  # On another Windows drive.
        return path.absolute()


def _require_known(key: str, hints: dict[str, Any], place: str) -> None:
    if key not in hints:
        raise _fault(place, f"unknown key {_quoted(key)}; {choices_hint(key, hints)}")


def _expected(options: tuple[Any, ...]) -> str:
    words: list[str] = []
    for option in options:
        if _base(option) is Literal:
            words += map(repr, _arguments(option))
        elif option is not Data:
            words.append(_WORDS.get(_base(option), "an object"))
    *most, last = dict.fromkeys(words or ["an object"])
    return f"{', '.join(most)} or {last}" if most else last


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return _quoted(value) if type(value) is str else quote(str(value)).strip("'")


def _quoted(word: str) -> str:
    # `quote` trims, which would hide the stray space that makes a name unknown.
    return repr(word) if len(word) <= 40 else quote(word)


def _member(place: str, name: str) -> str:
    return f"{place}.{name}" if place else name


def _fault(place: str, message: str) -> InputError:
    return InputError(f"{place}: {message}" if place else message)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise _fault(place, str(error)) from None
