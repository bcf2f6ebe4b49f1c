"""Machine code that Numba compiles once, and that every later job loads without Numba.

Importing Numba and opening its cache costs each job several times what a municipality's numerics do. So a kernel
works on bare pointers, its object code is stored under a hash of its source and of the processor, and jobs load it
with llvmlite alone.
"""

import ctypes
import hashlib
import math
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from surto.arrays import Floats
from surto.files import replacing

ENTRY = "kernel"
_DIGEST_BYTES = 32
_ARGUMENTS = {"i": ctypes.c_int64, "F": ctypes.c_void_p, "I": ctypes.c_void_p}
_ELEMENTS = {"F": np.dtype(np.float64), "I": np.dtype(np.int64)}
_UNUSED = ctypes.byref(ctypes.c_void_p())
_engines: list[Any] = []  # the code lives as long as its engine


class Function:
    """The function `kernel` of a Python source, as machine code. It releases the interpreter's lock while it runs.

    The signature has a letter an argument: `i` an integer, `F` a contiguous array of floats, `I` one of integers.
    An array that the kernel writes to must not overlap another argument. `leading` are the first arguments of every
    call. They are checked once, which counts where a call's work is a few microseconds.
    """

    def __init__(self, source: str, signature: str, *leading: Any) -> None:
        self._made_from = source, signature, *leading  # which also keeps the arrays alive
        self._code, self._kinds = _load(source, signature), signature[len(leading) :]
        self._leading = _UNUSED, _UNUSED, *_plain(signature[: len(leading)], leading)

    def __call__(self, *arguments: Any) -> None:
        if self._code(*self._leading, *_plain(self._kinds, arguments)) > 0:
            raise RuntimeError("a kernel raised an error")

    def __reduce__(self) -> tuple[Any, ...]:
        return Function, self._made_from  # addresses mean nothing in a copy


def aligned(shape: tuple[int, ...]) -> Floats:
    """An empty array that starts on a cache line, so that no vector load or store straddles two."""
    size = math.prod(shape)
    spare = np.empty(size + 8)
    offset = -_address(spare, "F") % 64 // 8
    return spare[offset : offset + size].reshape(shape)


def cache_folder() -> Path:
    """`SURTO_CACHE`, or else the user's cache folder; a private temporary one where that cannot be written."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "surto"
    folder = Path(os.environ.get("SURTO_CACHE") or usual) / "kernels"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return Path(tempfile.mkdtemp(prefix="surto-kernels-"))
    return folder


@cache
def _load(source: str, signature: str) -> Callable[..., int]:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(_object_code(source, signature)))
    engine.finalize_object()
    _engines.append(engine)
    # Numba's functions take a place for their result and one for their error first, and return a status.
    prototype = ctypes.CFUNCTYPE(ctypes.c_int32, *(_ARGUMENTS[kind] for kind in f"II{signature}"))
    return prototype(engine.get_function_address(ENTRY))


def _plain(kinds: str, arguments: tuple[Any, ...]) -> list[int]:
    return [item if kind == "i" else _address(item, kind) for kind, item in zip(kinds, arguments, strict=True)]


def _address(array: np.ndarray, kind: str) -> int:
    if array.dtype != _ELEMENTS[kind] or not array.flags.c_contiguous:
        raise TypeError(f"a kernel needs a contiguous array of {_ELEMENTS[kind]}")
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))  # several times as fast as NumPy's way
    except (TypeError, ValueError):  # read-only, or empty
        return array.ctypes.data


@cache
def _processor() -> tuple[str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def _machine() -> Any:
    cpu, features = _processor()
    return llvm.Target.from_default_triple().create_target_machine(cpu=cpu, features=features, opt=3, jit=True)


def _object_code(source: str, signature: str) -> bytes:
    key = repr((source, signature, _processor(), llvmlite.__version__, Path(__file__).read_bytes()))
    path = cache_folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.o"
    if code := _stored(path):
        return code
    if not os.access(path.parent, os.W_OK):
        return _compile(source, signature)
    from filelock import FileLock

    with FileLock(path.with_suffix(".lock")):
        if not (code := _stored(path)):
            code = _compile(source, signature)
            with replacing(path) as scratch:
                scratch.write_bytes(hashlib.sha256(code).digest() + code)
    return code


def _stored(path: Path) -> bytes | None:
    """The code in a cache file, unless it is missing or damaged."""
    content = path.read_bytes() if path.is_file() else b""
    digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
    return code if hashlib.sha256(code).digest() == digest else None


def _compile(source: str, signature: str) -> bytes:
    import numba

    class Compiler(numba.core.compiler.Compiler):
        def define_pipelines(self) -> Any:
            self.state.flags.noalias = True  # without it, a copy from one array to another goes number by number
            return super().define_pipelines()

    kinds = {"i": numba.int64, "F": numba.types.CPointer(numba.float64), "I": numba.types.CPointer(numba.int64)}
    scope: dict[str, Any] = {"inline": numba.njit(inline="always")}
    exec(source, scope)  # our own source: of a model file only checked arithmetic, with every name replaced, is in it
    jit = numba.njit(  # type: ignore[call-overload]
        numba.void(*(kinds[kind] for kind in signature)),
        pipeline_class=Compiler,
        error_model="numpy",
        fastmath={"contract"},  # fused multiply-adds; the rest of fast math assumes that nothing overflows
        no_cpython_wrapper=True,  # the wrappers call into Numba
        no_cfunc_wrapper=True,
    )
    (compiled,) = jit(scope[ENTRY]).overloads.values()
    # With a frame pointer the stack can be aligned. Without, vectors that spill onto it straddle cache lines by chance.
    text = re.sub(r"(?m)^attributes #\d+ = \{", r'\g<0> "frame-pointer"="all"', compiled.library.get_llvm_str())
    module = llvm.parse_assembly(text)
    module.get_function(compiled.fndesc.llvm_func_name).name = ENTRY
    if needs := [
        item.name for item in module.functions if item.is_declaration and item.name.startswith(("numba", "NRT"))
    ]:
        raise RuntimeError(f"a kernel may not allocate, but this one calls {needs}")
    # Numba unrolls short loops over the lanes whole, and leaves out the pass that would turn those into vectors.
    machine, tuning = _machine(), llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.slp_vectorization, tuning.loop_vectorization = True, False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return machine.emit_object(module)
