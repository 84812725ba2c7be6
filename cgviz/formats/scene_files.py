"""Scenes as versioned JSON files."""

from pathlib import Path
from typing import Any

from cgviz.formats.atomic import write_atomically
from cgviz.formats.codec import decode, encode
from cgviz.formats.json_text import format_json, parse_json
from cgviz.formats.text import read_text
from cgviz.model.errors import InputError
from cgviz.scene.scene import Scene

FORMAT = "cgviz-scene"
VERSION = 1
SIZE_LIMIT = 32_000_000
"""In bytes: room for a dense 1000×1000 matrix."""

_TOO_LARGE = f"it is larger than the limit of {SIZE_LIMIT / 1e6:g} MB"


def dumps(scene: Scene, folder: Path | None = None) -> str:
    """Write every field, so that a later change of defaults cannot alter the scene.

    Files that the scene refers to are named relative to `folder`.
    """
    try:
        members = encode(scene, Scene, folder=folder)
        text = format_json({"format": FORMAT, "version": VERSION} | members) + "\n"
        if len(text.encode(errors="replace")) > SIZE_LIMIT:
            raise InputError(_TOO_LARGE)
    except InputError as error:
        raise InputError(_sentence(f"Cannot save the scene: {error}")) from None
    return text


def loads(text: str, folder: Path | None = None, name: str = "the scene") -> Scene:
    """Read a scene; fields that are left out take their defaults.

    Raises
    ------
    InputError
        Naming `name` and the place at fault.
    """
    try:
        if len(text) > SIZE_LIMIT:
            raise InputError(_TOO_LARGE)
        text = text.removeprefix("\ufeff")
        if not text.strip():
            raise InputError("it is empty")
        return decode(_without_header(parse_json(text)), Scene, folder=folder)
    except InputError as error:
        raise InputError(_sentence(f"Cannot read {name}: {error}")) from None


def save_scene(scene: Scene, path: str | Path) -> None:
    write_atomically(path, dumps(scene, Path(path).absolute().parent))


def load_scene(path: str | Path) -> Scene:
    return loads(read_text(path, SIZE_LIMIT), Path(path).absolute().parent, str(path))


def _without_header(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise InputError(f'it is not a cgviz scene, as it lacks "format": "{FORMAT}"')
    version = document.pop("version", None)
    if version is None or (version := decode(version, int, "version")) < 1:
        raise InputError(f'it needs a version, such as "version": {VERSION}')
    if version > VERSION:
        raise InputError(
            f"it was saved by a newer cgviz (scene version {version}; this one reads up to "
            f"{VERSION}). Update cgviz to open it"
        )
    return document


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else text + "."
