"""What the reader has to say about a file: notes, which are shown with the results, and questions, which stop it."""

import json
import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler

from surto.support.errors import InputError
from surto.support.messages import Message

Record = Callable[..., None]  # `Columns.guess`, which records a choice between readings


class NotData(InputError):
    """A table that holds nothing that we know. Beside others in a workbook or a zip, it is passed over."""


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Those that are logged within the block. They are not shown, and are in this list once it ends."""
    texts: list[str] = []
    held, handlers = BufferingHandler(sys.maxsize), logging.root.handlers
    logging.root.handlers = [held]
    try:
        yield texts
    finally:
        logging.root.handlers = handlers
        texts += (record.getMessage() for record in held.buffer if record.levelno >= logging.WARNING)


def config_hint(*lines: str) -> str:
    """The end of a message: the config lines of which one settles the matter."""
    which = "this line" if len(lines) == 1 else "one of these lines"
    return f" Add {which} to the source in the config:" + "".join(f"\n    {line}" for line in lines)


def quoted(text: str) -> str:
    """Text as YAML and people both read it."""
    return json.dumps(text, ensure_ascii=False)


def listed(items: Iterable[str], most: int = 12) -> str:
    names = list(items)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def once(notes: Iterable[Message]) -> list[Message]:
    return list({(note.code, *map(str, note.arguments.values())): note for note in notes}.values())


def once_per_file(notes: Iterable[Message]) -> list[Message]:
    """Many regions' notes, without the repeats of those that are about a file."""
    return list({repr(note) if "file" in note.arguments else at: note for at, note in enumerate(notes)}.values())


def gathered(notes: Iterable[Message]) -> list[Message]:
    """One note for each kind of flaw in each file, with the first row and the counts of all."""
    merged: dict[str, Message] = {}
    for note in sorted(notes, key=lambda note: number(note, "row")):
        adds = "count" in note.arguments
        key = repr((note.code, note.arguments.get("file"), note.arguments.get("series")) if adds else note)
        if (first := merged.setdefault(key, note)) is not note:
            sums = {
                name: number(first, name) + number(note, name) for name in ("count", "cases") if name in note.arguments
            }
            merged[key] = Message(note.code, {**first.arguments, **sums}, note.severity)
    return list(merged.values())


def on_files(notes: Iterable[Message]) -> list[Message]:
    """Of the notes of many regions, the warnings about files, for a run to give once."""
    return gathered(once(note for note in notes if "file" in note.arguments and note.is_warning))


def number(note: Message, name: str) -> float:
    value = note.arguments.get(name)
    return value if isinstance(value, int | float) else 0
