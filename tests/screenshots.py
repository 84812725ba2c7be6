"""Remakes the pictures in docs/images with the app itself: ``python -m tests.screenshots``."""

import os
from pathlib import Path
from typing import NamedTuple

from PIL import Image
from PySide6.QtGui import QImage

from cgviz import save_figure
from cgviz.formats.examples import load_example
from tests.benchmarks.sandbox import example_window, sandbox

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "images"


class Shot(NamedTuple):
    example: str
    theme: str = "light"
    size: tuple[int, int] = (1400, 900)


SHOTS = {
    "window.png": Shot("classic"),
}


def save_small(image: QImage, path: Path) -> None:
    """Write with a palette of 256 colours, which is enough for flat drawings."""
    image = image.convertToFormat(QImage.Format.Format_RGB888)
    pixels = bytes(image.constBits())
    picture = Image.frombytes(
        "RGB", image.size().toTuple(), pixels, "raw", "RGB", image.bytesPerLine()
    )
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1).save(path, optimize=True)


def main() -> None:
    # A real screen would bring its own size limit, pixel ratio and pointer into the picture.
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    FOLDER.mkdir(parents=True, exist_ok=True)
    with sandbox():
        for name, shot in SHOTS.items():
            with example_window(shot.example, shot.size, shot.theme) as window:
                save_small(window.grab().toImage(), FOLDER / name)
            print(f"{name}: {(FOLDER / name).stat().st_size // 1000} kB")
        save_figure(load_example("classic").set("title", ""), FOLDER / "demo.gif")
        print(f"demo.gif: {(FOLDER / 'demo.gif').stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
