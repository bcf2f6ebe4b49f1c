"""Files that are written whole or not at all, and typed values as JSON that carries a format version."""

import glob
import gzip
import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter
from pydantic_core import from_json, to_json

from surto.support.arrays import PACKED
from surto.support.errors import InputError

FORMAT = 1

Value = TypeVar("Value")
_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path beside `path` that takes its place only if the block ends without error."""
    if not path.parent.is_dir():
        path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.urandom(4).hex()}.part")
    try:
        yield scratch
        scratch.replace(path)
    except BaseException:
        scratch.unlink(missing_ok=True)
        raise


def remove_scratch(path: Path) -> None:
    """What `replacing` this path left, if its process was killed."""
    for scratch in path.parent.glob(f".{glob.escape(path.name)}.*.part"):
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Compressed, if the name ends in `.gz`."""
    with replacing(path) as scratch:
        scratch.write_bytes(gzip.compress(text.encode(), 1, mtime=0) if path.suffix == ".gz" else text.encode())


def written_text(path: Path) -> str:
    """What `write_text` wrote."""
    return written_bytes(path).decode()


def written_bytes(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def update_text(path: Path, text: str) -> None:
    """Write the file only if that changes it, so that what depends on it is not redone."""
    if not path.is_file() or path.read_bytes() != text.encode():
        write_text(path, text)


def save(path: Path, value: object) -> None:
    """Keep a dataclass as working data, which `load` gives back exactly. An unchanged file is left alone."""
    update_text(path, stored_text(value))


def stored_text(value: object) -> str:
    """What `save` writes."""
    content = {"format": FORMAT, **_adapter(type(value)).dump_python(value, warnings=False, context=PACKED)}
    return to_json(content, fallback=_plain).decode()


def publish(path: Path, value: object) -> None:
    """Write a dataclass as a result, for any reader of JSON."""
    write_json(path, _adapter(type(value)).dump_python(value, warnings=False))


def load(path: Path, kind: type[Value]) -> Value:
    return _adapter(kind).validate_python(read_json(path))


def load_or(path: Path, otherwise: Value, upgrade: Callable[[dict[str, Any]], dict[str, Any]] = dict) -> Value:
    return _adapter(type(otherwise)).validate_python(upgrade(read_json(path))) if path.exists() else otherwise


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    """Write strict JSON, stamped with the format version. Arrays become lists, and NaN becomes null."""
    text = to_json({"format": FORMAT, **content}, indent=1, inf_nan_mode="null", fallback=_plain).decode()
    write_text(path, text + "\n")


def read_json(path: Path) -> dict[str, Any]:
    content = from_json(path.read_bytes())
    if content.get("format", FORMAT) > FORMAT:
        raise InputError(f"{path} has format {content['format']}, from a later version of surto. Upgrade surto.")
    return content


def sha256_of(path: Path) -> str:
    """That of a folder is of the names and the contents of its files."""
    if path.is_dir():
        files = {file.relative_to(path).as_posix(): sha256_of(file) for file in path.rglob("*") if file.is_file()}
        return hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()
    digest = hashlib.sha256()
    with path.open("rb", buffering=0) as stream:  # file_digest clears a buffer that is larger than most of our files
        while block := stream.read(1 << 16):
            digest.update(block)
    return digest.hexdigest()


def _plain(value: Any) -> Any:
    """What JSON has in place of a value of NumPy's, or of a mapping that is no dict."""
    return dict(value) if isinstance(value, Mapping) else value.tolist()
