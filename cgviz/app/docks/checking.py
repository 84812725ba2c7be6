"""The report on the user's own iterates, and the controls that go with it."""

from dataclasses import replace
from html import escape

from PySide6.QtGui import QPalette

from cgviz.app.controls.choices import Button, Choice, Readout
from cgviz.app.controls.control import Binding, Control
from cgviz.model.methods import METHODS
from cgviz.scene.checking import compared_with
from cgviz.scene.problems import vector_source
from cgviz.scene.scene import Scene
from cgviz.scene.study import Study


class ReportText(Readout):
    def __init__(self) -> None:
        super().__init__("check report", "How your iterates compare", _lines)
        self.label.setForegroundRole(QPalette.ColorRole.WindowText)

    def display(self, value: tuple[str, ...]) -> None:
        headline, *rest = map(escape, value)
        paragraphs = (f"<b>{headline}</b>", *rest)
        self.label.setText("".join(f"<p style='margin: 3px 0'>{p}</p>" for p in paragraphs))


def _lines(study: Study) -> tuple[str, ...]:
    assert study.report is not None
    return tuple(study.report.lines("use the button below"))


def _from_first_row(study: Study) -> Scene:
    return replace(study.scene, x0=vector_source(study.traces[-1].run.path[0]))


def _has_report(study: Study) -> bool:
    return study.report is not None


def controls() -> list[Control]:
    against = Binding(
        lambda study: compared_with(study.scene).method,
        lambda study, method: study.scene.set("iterates.method", method),
    )
    names = {key: method.name for key, method in METHODS.items()}
    for_functions = {key: name for key, name in names.items() if METHODS[key].nonlinear}
    hint = "The method that your iterates should follow"
    return [
        Choice("check method", "Against", hint, against, names).when(
            lambda study: _has_report(study) and not study.nonlinear
        ),
        Choice("check nonlinear method", "Against", hint, against, for_functions).when(
            lambda study: _has_report(study) and study.nonlinear
        ),
        ReportText().when(_has_report),
        Button(
            "check start",
            "Start from the first row",
            "Move x₀ to where yours begin",
            _from_first_row,
        ).when(lambda study: study.report is not None and study.report.verdict == "start_differs"),
        Button(
            "remove iterates",
            "Remove my iterates",
            "Take them out of the scene",
            lambda study: replace(study.scene, iterates=None),
        ).when(_has_report),
    ]
