"""A job's log: its command, its warnings, and a last entry that says how it ended."""

import re
from dataclasses import dataclass
from pathlib import Path

WARNING = "WARNING: "
DONE = "DONE: "
REFUSED = "REFUSED: "  # an InputError
CRASHED = "CRASHED: "

_ENTRY = re.compile(f"^({WARNING}|{DONE}|{REFUSED}|{CRASHED})", re.MULTILINE)


@dataclass(frozen=True)
class Log:
    warnings: tuple[str, ...]
    ending: str | None  # None if the job was killed, or never started
    text: str

    @property
    def problem(self) -> str:
        return self.text if self.ending in (REFUSED, CRASHED) else "It was killed, or ran out of memory, time or disk."


def read_log(path: Path) -> Log:
    parts = _ENTRY.split(path.read_text("utf-8", "replace")) if path.is_file() else []
    entries = [(kind, text.strip()) for kind, text in zip(parts[1::2], parts[2::2], strict=True)]
    ending, text = entries[-1] if entries and entries[-1][0] != WARNING else (None, "")
    return Log(tuple(text for kind, text in entries if kind == WARNING), ending, text)
