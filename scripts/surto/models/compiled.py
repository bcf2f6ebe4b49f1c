"""Turn a kernel's source into a Numba function, which Numba compiles once for each processor and keeps on disk."""

import ast
import ctypes
import hashlib
import inspect
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from surto.support.arrays import Floats
from surto.support.files import write_text

RUN_FOLDER = Path("results/work")
# Fused multiply-adds; the rest of fast math assumes that nothing overflows.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
PREAMBLE = """\
from __future__ import annotations

from math import copysign, cos, exp, log, sin, sqrt

import numpy as np
from numba import njit
from numpy import float64, fmax, fmin, int64, uint64

inline = njit(inline="always")
# Its sums may be taken in any order, as vector instructions need.
callee = njit(error_model="numpy", fastmath={"contract", "reassoc"}, no_cpython_wrapper=True, no_cfunc_wrapper=True)


"""
logger = logging.getLogger(__name__)


@cache
def compiled(source: str, signature: str) -> Callable[..., None]:
    """The function `kernel` of a source, whose indices never count from the end.

    The signature has a word an argument: `i` an integer, `f` a float, `F1` a contiguous array of floats with one axis,
    `I2` one of integers with two, and so on. An array that the kernel writes to must not overlap another argument.
    """
    import numba
    from filelock import FileLock

    elements = {"F": numba.float64, "I": numba.int64}
    types = tuple(
        elements[word.upper()] if word.islower() else numba.types.Array(elements[word[0]], int(word[1]), "C")
        for word in signature.split()
    )
    key = repr((source, signature, Path(__file__).read_bytes(), numba.__version__, sys.version_info[:2]))
    name = f"surto_kernel_{hashlib.sha256(key.encode()).hexdigest()[:24]}"
    options: dict[str, Any] = OPTIONS | {"pipeline_class": _without_aliasing()}
    if (folder := cache_folder()) is None:
        return numba.njit(types, **options)(_defined(name, _module_text(source), name))
    # Numba's index of a function's machine code is not safe from two processes that write to it at once.
    with FileLock(folder / f"{name}.lock"):
        path = folder / name / "kernel.py"
        text = path.read_text("utf-8", "replace") if path.is_file() else ""
        if text != _with_hash(text.partition("\n")[2]):
            write_text(path, text := _with_hash(_module_text(source)))
        kernel = numba.njit(cache=True, **options)(_defined(name, text, str(path)))
        stored, seal = Path(kernel.stats.cache_path), path.with_suffix(".sha256")
        # Numba would run damaged machine code as it is.
        if not seal.is_file() or seal.read_bytes() != _digest(stored).encode():
            for file in stored.glob("*.nb?"):
                file.unlink()
        kernel.compile(types)
        kernel.disable_compile()
        if kernel.stats.cache_misses:
            write_text(seal, _digest(stored))
    return kernel


def compiled_function(function: Callable[..., None], signature: str) -> Callable[..., None]:
    """`compiled`, of a function of ours. It may read constants, and call functions that read none."""
    parts = []
    for name, value in inspect.getclosurevars(function).globals.items():
        if inspect.isfunction(value):
            parts.append(f"@callee\n{inspect.getsource(value)}")
        elif not inspect.ismodule(value):
            parts.append(f"{name} = {value!r}")
    return compiled("\n".join([*parts, inspect.getsource(function), f"kernel = {function.__name__}"]), signature)


def aligned(size: int) -> Floats:
    """An empty array that starts on a cache line, so that no vector load or store straddles two."""
    spare = np.empty(size + 8)
    offset = -ctypes.addressof(ctypes.c_char.from_buffer(spare.data)) % 64 // 8
    return spare[offset : offset + size]


def cache_folder() -> Path | None:
    """In `SURTO_CACHE` or the user's cache folder; else in the run's own folder; else nowhere."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "surto"  # noqa: PTH111
    return _usable(Path(os.environ.get("SURTO_CACHE") or usual).absolute() / "kernels", RUN_FOLDER.absolute())


@cache
def _usable(wanted: Path, run: Path) -> Path | None:
    if _writable(wanted):
        return wanted
    other = run / "kernels" if run.is_dir() and _writable(run / "kernels") else None
    instead = f"They are kept in {other}" if other else "They are compiled again each time"
    logger.warning("Compiled models cannot be kept in %s. %s. Set SURTO_CACHE to a folder of yours.", wanted, instead)
    return other


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _without_aliasing() -> type:
    """A compiler that takes a kernel's arrays to be apart. Numba's own checks that before every short loop."""
    from numba.core.compiler import Compiler

    class WithoutAliasing(Compiler):
        def define_pipelines(self) -> Any:
            self.state.flags.noalias = True
            return super().define_pipelines()

    return WithoutAliasing


def _module_text(source: str) -> str:
    """With its imports, and unsigned indices: Numba tests a signed one for being negative, and cannot vectorise."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Subscript):
            several = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
            indices: list[ast.expr] = [ast.Call(ast.Name("uint64"), [index], []) for index in several]
            node.slice = ast.Tuple(indices) if len(indices) > 1 else indices[0]
    return PREAMBLE + ast.unparse(tree) + "\n"


def _defined(name: str, source: str, filename: str) -> Callable[..., None]:
    module = sys.modules[name] = ModuleType(name)  # Numba looks a cached function's module up by its name
    # Our own source: of a model file only checked arithmetic, with every name replaced, is in it.
    exec(compile(source, filename, "exec"), vars(module))
    return module.kernel


def _with_hash(text: str) -> str:
    """Under a first line that shows it to be whole, since to make it again takes longer than to load its code."""
    return f"# {hashlib.sha256(text.encode()).hexdigest()}\n{text}"


def _digest(folder: Path) -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(folder.glob("*.nb?")))).hexdigest()
