"""The last good copy of a remote file, and the earlier copies of any file, from which a nowcast learns."""

import hashlib
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta, timezone
from pathlib import Path
from urllib.parse import quote

from surto.ingest.downloads.addresses import base_name
from surto.ingest.locate import File
from surto.support.files import read_json, replacing, sha256_of, write_json

KEPT_FOR = timedelta(weeks=26)  # the age at which an earlier copy is deleted
KEPT_EVERY = timedelta(days=6)  # a weekly file that comes a day early still counts
_BRASILIA = timezone(timedelta(hours=-3))


@dataclass(frozen=True)
class Copy:
    """A downloaded file and its record."""

    path: Path
    name: str
    sha256: str
    retrieved: str  # when this content first came, as an ISO time
    address: str | None = None  # as it may be shown
    validators: dict[str, str] = field(default_factory=dict)

    @property
    def known_on(self) -> date:
        return datetime.fromisoformat(self.retrieved).astimezone(_BRASILIA).date()

    def file(self, earlier: Mapping[date, Path] | None = None) -> File:
        """With these earlier copies, or else with those that are kept beside it."""
        kept = kept_of(self.path) if earlier is None else earlier
        return File(self.path, self.name, self.known_on, tuple(File(kept[day], self.name, day) for day in kept))


def now() -> datetime:
    return datetime.now(UTC)


def today() -> date:
    return now().astimezone(_BRASILIA).date()


def path_of(key: str, folder: Path) -> Path:
    name = re.sub("[^A-Za-z0-9._-]", "_", base_name(key))[-80:]
    return folder / f"{hashlib.sha256(key.encode()).hexdigest()[:12]}-{name}"


def stored(path: Path, name: str) -> Copy | None:
    """The copy at `path`. If its record is missing or describes other content, it is dated by the file."""
    if not path.is_file():
        return None
    sha256 = sha256_of(path)
    try:
        record = read_json(_record(path))
        if record["sha256"] == sha256:
            name = record.get("name", name)
            return Copy(path, name, sha256, record["retrieved"], record["address"], record["validators"])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return Copy(path, name, sha256, datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat(timespec="seconds"))


def save_record(copy: Copy) -> None:
    keys = ("name", "sha256", "retrieved", "address", "validators")
    write_json(_record(copy.path), {key: getattr(copy, key) for key in keys})


def kept_after(old: Copy, on: date) -> dict[date, Path]:
    """The earlier copies once this one is replaced: itself if it is the first for a week, and none that is too old."""
    kept = kept_of(old.path)
    if old.known_on < on and all(old.known_on - day >= KEPT_EVERY for day in kept):
        kept[old.known_on] = old.path
    return {day: path for day, path in kept.items() if day >= on - KEPT_FOR}


def archive(old: Copy, on: date) -> None:
    """Leave those that `kept_after` gives, before the copy is replaced."""
    if old.path in kept_after(old, on).values():
        _keep(old.path, old.path, old.known_on)
    _drop_old(old.path, on)


def with_earlier(file: File, known_on: date, folder: Path) -> File:
    """A local file, with the copies kept of it. It is copied now, as the next one will be saved over it."""
    path = file.path.absolute()
    path = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path  # so the project can be moved
    place = path_of(quote(path.as_posix()), folder)
    kept = kept_of(place)
    if known_on in kept:
        if sha256_of(kept[known_on]) != sha256_of(file.path):
            _keep(file.path, place, known_on)
    elif all(abs(known_on - day) >= KEPT_EVERY for day in kept):
        _keep(file.path, place, known_on)
    _drop_old(place, min(known_on, today()))  # a mistyped year must not cost the copies
    earlier = (File(copy, file.name, day) for day, copy in kept_of(place).items() if day < known_on)
    return replace(file, earlier=tuple(earlier))


def _keep(path: Path, place: Path, day: date) -> None:
    with replacing(_folder(place) / day.isoformat()) as scratch:
        shutil.copyfile(path, scratch)


def _drop_old(place: Path, on: date) -> None:
    for day, path in kept_of(place).items():
        if day < on - KEPT_FOR:
            path.unlink()


def kept_of(path: Path) -> dict[date, Path]:
    """The earlier copies, by the date of their data, oldest first."""
    names = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]"
    return {date.fromisoformat(each.name): each for each in sorted(_folder(path).glob(names))}


def _folder(path: Path) -> Path:
    return path.with_name(f"{path.name}.earlier")


def _record(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")
