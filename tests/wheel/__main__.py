"""Build the wheel from the sdist, install it in a fresh environment and use it from there."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import venv
import zipfile
from email import message_from_bytes
from importlib.metadata import packages_distributions
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]


def run(*command, **settings):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **settings)
    if done.returncode:
        sys.exit(f"Failed: {' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
    return done.stdout


def is_litter(name):
    return any(part == "__pycache__" or part.startswith(".") for part in name.split("/"))


def files_in(folder):
    paths = (path for path in (CHECKOUT / folder).rglob("*") if path.is_file())
    names = (path.relative_to(CHECKOUT).as_posix() for path in paths)
    return {name for name in names if not is_litter(name)}


def check_sdist(path):
    with tarfile.open(path) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert {"LICENSE", "README.md", "Makefile", "tests/conftest.py"} <= names
    assert set(filter(is_litter, names)) <= {".gitignore"}, "The sdist has caches in it."


def imported_packages(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def canonical(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def check_wheel(path):
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    info = "-".join(path.name.split("-")[:2]) + ".dist-info"
    shipped = {name for name in files if not name.startswith(info)}
    expected = files_in("cgviz") | {f"cgviz/{name}" for name in files_in("resources")}
    assert shipped == expected, f"Missing: {expected - shipped}; stray: {shipped - expected}"
    assert {"cgviz/py.typed", f"{info}/licenses/LICENSE"} <= set(files)
    assert b"[gui_scripts]\ncgviz-gui" in files[f"{info}/entry_points.txt"]

    requirements = message_from_bytes(files[f"{info}/METADATA"]).get_all("Requires-Dist")
    declared = {canonical(line) for line in requirements if not re.search("extra == .dev", line)}
    providers = packages_distributions()
    for name in (name for name in shipped if name.endswith(".py")):
        for package in set(imported_packages(files[name])) - sys.stdlib_module_names - {"cgviz"}:
            is_declared = declared & set(map(canonical, providers.get(package, ())))
            assert is_declared, f"{name} imports {package}, which is not a declared dependency."


def main():
    with tempfile.TemporaryDirectory(prefix="cgviz-wheel-") as name:
        folder = Path(name)
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, CHECKOUT)
        (sdist,), (wheel,) = folder.glob("*.tar.gz"), folder.glob("*.whl")
        check_sdist(sdist)
        check_wheel(wheel)
        print(f"ok  contents of {wheel.name} and its sdist", flush=True)

        venv.create(folder / "env", symlinks=os.name != "nt")
        python = folder / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        clean = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
        # Compiling all of SciPy beforehand would take longer than the rest of this check.
        pip = sys.executable, "-m", "pip", "--python", python
        run(*pip, "install", "--no-compile", wheel, cwd=folder, env=clean)

        clean |= {f"XDG_{kind}_HOME": name for kind in ("CONFIG", "DATA", "STATE")}
        clean["QT_QPA_PLATFORM"] = "offscreen"
        trial = shutil.copy(Path(__file__).with_name("trial.py"), folder)
        print(run(python, "-I", trial, CHECKOUT, cwd=folder, env=clean), end="")


if __name__ == "__main__":
    main()
