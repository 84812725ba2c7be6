"""The one table of actions, from which come the menus, the buttons and the shortcuts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from cgviz.app import checking, commands, dialogs, table_export
from cgviz.app.docks.layers import LOWER_ROWS, member
from cgviz.app.sources import ROLES
from cgviz.formats.examples import example_groups, load_example
from cgviz.model.errors import InputError
from cgviz.scene.study import Study
from cgviz.views.charts import CHARTS
from cgviz.views.charts.convergence import MEASURES
from cgviz.views.figure import figure_of
from cgviz.views.layers import LAYERS, in_space
from cgviz.views.space import obstacle

if TYPE_CHECKING:
    from cgviz.app.window import Window


@dataclass(frozen=True)
class Action:
    id: str
    text: str
    run: Callable[["Window"], object]
    keys: str = ""
    """Shortcuts, with "; " between them."""
    hint: str = ""
    checked: Callable[["Window"], bool] | None = None
    enabled: Callable[["Window"], bool] | None = None
    button: str = ""
    """A shorter text for its button."""


@dataclass(frozen=True)
class Menu:
    text: str
    entries: "Entries | Callable[[Window], Entries]"
    """A function is called each time that the menu opens."""


Entries = list[Action | Menu | None]
"""None is a separator."""


def _has_space(window: "Window") -> bool:
    return window.document.study.problem.n <= 3


def _setting(name: str, text: str, path: str, on: object, off: object, **more: object) -> Action:
    """An action that is ticked when a field of the scene is `on`."""

    def is_on(window: "Window") -> bool:
        return bool(window.document.scene.get(path) == on)

    def flip(window: "Window") -> None:
        window.workspace.choose(path, off if is_on(window) else on)

    return Action(name, text, flip, checked=is_on, **more)  # type: ignore[arg-type]


def _member(kind: str, key: str, text: str, hint: str, applies: Callable[[Study], bool]) -> Action:
    """An action that turns a layer or a chart on and off."""
    read, write = member(f"view.{kind}s", key)

    def flip(window: "Window") -> None:
        study = window.document.study
        window.document.edit(write(study, not read(study)))

    def on(test: Callable[[Study], bool]) -> Callable[["Window"], bool]:
        return lambda window: test(window.document.study)

    return Action(f"{kind} {key}", text, flip, "", hint, on(read), on(applies))


def _is_linear(window: "Window") -> bool:
    return not window.document.study.nonlinear


def _in_space(window: "Window") -> bool:
    return in_space(window.document.study)


def _theme(choice: str, text: str) -> Action:
    return Action(
        f"theme {choice}",
        text,
        lambda w: w.appearance.choose(choice),
        checked=lambda w: w.appearance.choice == choice,
    )


def literal(text: str) -> str:
    """Users' text as a menu entry, where & would mark a shortcut."""
    return text.replace("&", "&&")


def _recent(window: "Window") -> Entries:
    return [
        Action(f"recent {i}", literal(str(path)), partial(lambda p, w: w.files.open(p), path))
        for i, path in enumerate(window.files.recent)
    ] or [Action("no recent", "None yet", lambda _: None, enabled=lambda _: False)]


def _examples(window: "Window") -> Entries:
    def group(names: list[str]) -> Iterator[Action]:
        for name in names:
            scene, run = load_example(name), partial(commands.open_example, name=name)
            yield Action(f"example {name}", literal(scene.title), run, hint=scene.description)

    (_, first), *others = example_groups().items()
    return [*group(first), None, *(Menu(title, list(group(names))) for title, names in others)]


def _panels(window: "Window") -> Entries:
    study = window.document.study
    names = {None: "None"} | {each.id: each.name(study) for each in figure_of(study).panels}
    return [
        Action(
            f"maximise {key}",
            literal(name),
            partial(lambda key, w: w.workspace.maximise(key), key),
            checked=partial(lambda key, w: w.workspace.maximised == key, key),
        )
        for key, name in names.items()
    ]


def _lessons(window: "Window") -> Entries:
    return [
        Action(
            f"lesson {lesson.name}",
            f"{i + 1}. {literal(lesson.title)}{' ✓' * window.tutor.is_finished(lesson)}",
            partial(lambda i, w: w.tutor.open(i), i),
        )
        for i, lesson in enumerate(window.tutor.course.lessons)
    ]


def _open_course(window: "Window") -> None:
    if folder := dialogs.ask_for_folder(window, "Open a Folder of Lessons", window.files.folder):
        try:
            window.tutor.take_up(folder)
        except InputError as error:
            dialogs.report(window, f"Could not open the lessons in {folder.name}.", str(error))


def _in_lesson(window: "Window") -> bool:
    return window.tutor.lesson is not None


def _has_solution(window: "Window") -> bool:
    task = window.tutor.lesson and window.tutor.lesson.task
    try:
        return bool(task and task.solved(window.tutor.start.scene))
    except InputError:
        return True  # The button then says what is wrong with it.


FILE: Entries = [
    Action("open", "&Open…", lambda w: w.files.choose_and_open(), "Ctrl+O"),
    Menu("Open &Recent", _recent),
    Action("save", "&Save", lambda w: w.files.save(), "Ctrl+S"),
    Action("save as", "Save &As…", lambda w: w.files.save_as(), "Ctrl+Shift+S"),
    None,
    Menu(
        "&Load",
        [
            Action(
                f"load {role}", f"{name}…", partial(lambda r, w: w.files.choose_and_load(r), role)
            )
            for role, name in ROLES.items()
        ],
    ),
    Action(
        "check",
        "Check &My Solver…",
        checking.choose_and_check,
        hint="Load your own iterates, and compare them with a method",
    ),
    Action(
        "export",
        "&Export…",
        commands.export,
        "Ctrl+E",
        "Save a picture or an animation",
        button="Export…",
    ),
    Action("save steps csv", "Save Steps as &CSV…", lambda w: table_export.save_steps(w, "csv")),
    Action(
        "save steps latex", "Save Steps as &LaTeX…", lambda w: table_export.save_steps(w, "latex")
    ),
    None,
    Action("quit", "&Quit", lambda w: w.close(), "Ctrl+Q"),
]
EDIT: Entries = [
    Action(
        "undo",
        "&Undo",
        lambda w: w.document.undo(),
        "Ctrl+Z",
        enabled=lambda w: w.document.can_undo,
    ),
    Action(
        "redo",
        "&Redo",
        lambda w: w.document.redo(),
        "Ctrl+Shift+Z; Ctrl+Y",
        enabled=lambda w: w.document.can_redo,
    ),
    None,
    Action("copy image", "Copy &Image", commands.copy_image, "Ctrl+Shift+C"),
    Action("copy command", "Copy as Co&mmand", commands.copy_command),
    Action("copy python", "Copy as &Python", commands.copy_python),
    Action("copy steps csv", "Copy Steps as &CSV", lambda w: table_export.copy_steps(w, "csv")),
    Action(
        "copy steps latex", "Copy Steps as &LaTeX", lambda w: table_export.copy_steps(w, "latex")
    ),
    Action(
        "copy formulas text",
        "Copy &Formulas as Text",
        lambda w: table_export.copy_formulas(w, latex=False),
    ),
    Action(
        "copy formulas latex",
        "Copy Formulas as La&TeX",
        lambda w: table_export.copy_formulas(w, latex=True),
    ),
    None,
    _setting("exact", "E&xact Fractions", "precision", "exact", "float64", enabled=_is_linear),
]
VIEW: Entries = [
    Action(
        "fit",
        "&Fit",
        commands.fit,
        "F",
        "Fit the view to the runs, and reset the cameras",
        enabled=_has_space,
    ),
    _setting(
        "overlay",
        "&Overlay",
        "view.overlay",
        True,
        False,
        keys="O",
        hint="Show all methods in one pair of panels",
        enabled=_has_space,
    ),
    _setting(
        "3d",
        "&3D Surface",
        "view.surface",
        True,
        False,
        keys="3",
        hint="Show the surface of f; drag to orbit, right-drag to pan",
        enabled=lambda w: w.document.study.problem.n == 2,
        button="3D",
    ),
    Menu(
        "Lo&wer Row",
        [
            _setting(
                f"lower {key}",
                text,
                "view.lower_row",
                key,
                key,
                enabled=_in_space
                if key in ("stretched", "none")
                else lambda w: _in_space(w) and _is_linear(w),
            )
            for key, text in LOWER_ROWS.items()
        ],
    ),
    Menu("&Layers", [_member("layer", k, v.name, v.hint, v.applies) for k, v in LAYERS.items()]),
    Menu("&Charts", [_member("chart", k, v.title, v.hint, v.applies) for k, v in CHARTS.items()]),
    Menu(
        "&Plot",
        [_setting(f"measure {k}", m.choice, "view.measure", k, k) for k, m in MEASURES.items()],
    ),
    None,
    Action(
        "present",
        "Pre&sent",
        lambda w: w.presenter.toggle(),
        "F5; Shift+F5; F11",
        "Full screen, with large type",
        lambda w: w.presenter.active,
    ),
    Menu("&Maximise", _panels),
    Action(
        "maximise",
        "Maximise &Next Panel",
        lambda w: w.workspace.maximise_next(),
        "M",
        "Each panel in turn, then all; or double-click a panel's title",
    ),
    None,
    Menu(
        "&Theme",
        [_theme("system", "As the &System"), _theme("light", "&Light"), _theme("dark", "&Dark")],
    ),
    Action("reset layout", "&Reset Layout", lambda w: w.layout_memory.reset()),
]
PLAY: Entries = [
    Action("play", "&Play or Pause", lambda w: w.playback.toggle(), "Space"),
    Action("previous", "Step &Back", lambda w: w.playback.step(-1), "Left"),
    Action("next", "Step &Forward", lambda w: w.playback.step(1), "Right"),
    Action("first", "Go to &Start", lambda w: w.playback.seek(0), "Home"),
    Action("last", "Go to &End", lambda w: w.playback.seek(w.playback.last), "End"),
    Action(
        "loop",
        "&Loop",
        lambda w: w.playback.toggle_loop(),
        "L",
        "Play again and again",
        lambda w: w.playback.loop,
    ),
    None,
    Action(
        "advance",
        "&Advance",
        lambda w: w.presenter.advance(1),
        "PgDown",
        "One step; when presenting, then the next lesson",
    ),
    Action("go back", "&Go Back", lambda w: w.presenter.advance(-1), "PgUp"),
    Action(
        "cancel",
        "&Cancel or Leave",
        lambda w: w.presenter.escape(),
        "Esc",
        "Cancel the runs, restore the panels, or stop presenting",
    ),
    Action(
        "play stretch",
        "Play the S&tretch",
        lambda w: w.stretch_player.toggle(),
        "S",
        enabled=lambda w: _in_space(w) and not obstacle(w.document.study),
    ),
]
LESSONS: Entries = [
    Action(
        "start course",
        "&Start the Course",
        lambda w: w.tutor.take_up(None),
        hint="From Ax = b to conjugate gradients",
    ),
    Menu("&Go to Lesson", _lessons),
    Action("open course", "&Open a Folder of Lessons…", _open_course),
    None,
    Action(
        "previous lesson",
        "&Previous Lesson",
        lambda w: w.tutor.turn(-1),
        "Ctrl+PgUp",
        "The lesson before",
        enabled=lambda w: w.tutor.can_turn(-1),
        button="‹ Back",
    ),
    Action(
        "next lesson",
        "&Next Lesson",
        lambda w: w.tutor.turn(1),
        "Ctrl+PgDown",
        "The next lesson",
        enabled=lambda w: w.tutor.can_turn(1),
        button="Next ›",
    ),
    Action(
        "restart lesson",
        "Start O&ver",
        lambda w: w.tutor.turn(0),
        hint="Set this lesson's scene up again",
        enabled=_in_lesson,
        button="Start over",
    ),
    Action(
        "show solution",
        "Show &Me",
        lambda w: w.tutor.show_solution(),
        hint="Do the task for me",
        enabled=_has_solution,
        button="Show me",
    ),
    Action(
        "leave lessons",
        "&Leave the Lessons",
        lambda w: w.tutor.leave(),
        hint="Go back to your own scene",
        enabled=_in_lesson,
        button="Leave",
    ),
]

MENUS = [
    Menu("&File", FILE),
    Menu("&Edit", EDIT),
    Menu("&View", VIEW),
    Menu("&Play", PLAY),
    Menu("E&xamples", _examples),
    Menu("&Lessons", LESSONS),
    Menu("&Help", [Action("about", "&About cgviz", commands.about)]),
]
SWITCHES = ["3d", "overlay", "fit", "export"]
"""The actions that also have a button in the playback bar."""
