"""A hash of the code that a stage runs, since Snakemake does not see changes in imported code."""

import hashlib
import os
import re
from functools import cache
from importlib import metadata
from pathlib import Path

from surto import __version__

PACKAGE = Path(__file__).parents[1]

# The libraries whose next release may change a number or a page. Each is imported by its distribution's name.
LIBRARIES = (
    "babel",
    "holidays",
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "pyarrow",
    "pyswarms",
    "scipy",
    "scoringrules",
)
# Parsing the modules would add a second to each run. ruff keeps every import in one of these forms.
_IMPORT = re.compile(r"^ *(?:import ([\w.]+)|from ([\w.]+) import (\([^)]*\)|.*))", re.MULTILINE)
_content = cache(Path.read_bytes)  # the stages share most of their files


@cache
def code_hash(stage: str, package: Path = PACKAGE) -> str:
    """Covers the stage, all that it imports from the package, the data files beside those, and libraries' versions."""
    modules, waiting, libraries = set(), [package / "stages" / f"{stage}.py"], set()
    while waiting:
        if (module := waiting.pop()) not in modules:
            modules.add(module)
            own, others = _imports(module, package)
            waiting += own
            libraries |= others
    folders = {module.parent for module in modules} - {package}
    files = modules.union(*(_files(folder, code=False) for folder in folders))
    digest = hashlib.sha256(repr([_version(name) for name in LIBRARIES if name in libraries]).encode())
    for path in sorted(files, key=str):
        digest.update(_content(path))
    return digest.hexdigest()[:16]


def versions() -> dict[str, str | None]:
    """Those that results state."""
    return {"surto": __version__} | {name: _version(name) for name in ("numpy", "scipy", "numba", "pyswarms")}


@cache
def _version(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


@cache
def _imports(module: Path, package: Path) -> tuple[list[Path], set[str]]:
    """The package's modules that it imports, and the libraries. Imports inside functions count."""
    names = []
    for plain, parent, members in _IMPORT.findall(_content(module).decode()):
        names += [plain or parent, *(f"{parent}.{member}" for member in re.findall(r"\w+", members))]
    own = _modules(package)
    return [own[name] for name in names if name in own], {name.partition(".")[0] for name in names}


@cache
def _modules(package: Path) -> dict[str, Path]:
    """By the names under which they are imported."""
    return {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path for path in _files(package, code=True)
    }


@cache
def _files(folder: Path, code: bool) -> list[Path]:
    """In it and below it: the modules, or else the templates, translations and the like."""
    return [
        Path(parent, name)
        for parent, _, names in os.walk(folder)
        for name in names
        if name.endswith(".py") == code and not name.startswith(".") and not parent.endswith("__pycache__")
    ]
