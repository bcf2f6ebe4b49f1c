"""A publisher's newest file, set beside the last good copy until it is taken or refused."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from surto.ingest.downloads import copies
from surto.ingest.downloads.addresses import base_name
from surto.ingest.downloads.answers import check_answer, printable
from surto.ingest.downloads.copies import Copy
from surto.ingest.downloads.protocols import Empty, Failure, Head, Missing
from surto.ingest.downloads.transfer import Client
from surto.ingest.locate import File
from surto.ingest.publishers import Remote
from surto.support.errors import InputError
from surto.support.files import sha256_of
from surto.support.messages import Message

MAX_PAGE_BYTES = 20_000_000  # of a page in which a link is sought


@dataclass(eq=False)
class Download:
    """A remote file in the course of a refresh."""

    remote: Remote
    place: Path
    copy: Copy | None  # the last good one
    new: Copy | None = None  # still in a scratch file
    failure: Message | None = None
    held: str | None = None  # the SHA-256 of a refused file that the user may yet accept
    unpublished: bool = False
    empty: bool = False  # the publisher has no rows for it

    def as_if_taken(self, keep_earlier: bool) -> File:
        """The new file, with the earlier copies that it will have."""
        assert self.new
        if self.copy and keep_earlier:
            return self.new.file(copies.kept_after(self.copy, self.new.known_on))
        return self.new.file(copies.kept_of(self.place))

    def take(self, keep_earlier: bool = False) -> None:
        assert self.new
        if self.copy and keep_earlier:
            copies.archive(self.copy, self.new.known_on)
        self.copy, self.new = replace(self.new, path=self.new.path.replace(self.place)), None
        copies.save_record(self.copy)

    def refuse(self, reason: Message, acceptable: bool = False) -> None:
        assert self.new
        self.failure, self.held, self.new = reason, self.new.sha256 if acceptable else None, None

    def take_if(self, check: Callable[[File], object]) -> None:
        """`check` raises an InputError to refuse the new file."""
        if self.new:
            try:
                check(self.new.file())
            except InputError as error:
                self.refuse(unusable(error))
            else:
                self.take()

    def is_accepted(self, accept: Sequence[str]) -> bool:
        return bool(self.new and self.new.sha256.startswith(tuple(start.lower() for start in accept)))


def unusable(error: InputError) -> Message:
    return Message.of("download_unusable", text=printable(str(error)[:600]))


class Fetcher(ExitStack):
    """Asks for each file once. As a context, it removes the new files that were not taken."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder, self._client = folder, Client()
        self._downloads: dict[str, Download] = {}
        self._pages: dict[str, str] = {}

    def fetch(self, remote: Remote, accept: Sequence[str] = ()) -> Download:
        if remote.key not in self._downloads:
            place = copies.path_of(remote.key, self._folder)
            download = self._downloads[remote.key] = Download(remote, place, copies.stored(place, remote.name))
            try:
                self._from_publisher_or_mirror(download, accept)
            except Failure as failure:
                download.failure, download.empty = failure.reason, isinstance(failure, Empty)
                download.unpublished = remote.recent and isinstance(failure, Missing) and not download.copy
        return self._downloads[remote.key]

    def _from_publisher_or_mirror(self, download: Download, accept: Sequence[str]) -> None:
        """If the mirror fails too, the publisher's own failure is the one to tell."""
        try:
            self._first_that_exists(download, accept)
        except Failure as failure:
            if isinstance(failure, Missing) or not download.remote.mirror:
                raise
            try:
                self._download(download, download.remote.mirror, accept)
            except Failure:
                raise failure from None

    def _first_that_exists(self, download: Download, accept: Sequence[str]) -> None:
        remote = download.remote
        for address in remote.addresses:
            try:
                self._download(download, self._newest_link(address, remote.link) if remote.link else address, accept)
                return
            except Missing:
                if address == remote.addresses[-1]:
                    raise

    def _download(self, download: Download, address: str, accept: Sequence[str]) -> None:
        remote, old, scratch = download.remote, download.copy, self._scratch()
        name = base_name(address) if remote.link or address == remote.mirror else remote.name
        public = remote.show(address)
        head = self._client.get(address, name, scratch, old.validators if old and old.address == public else {})
        if not head:
            return
        check_answer(scratch, remote)
        now = copies.now().isoformat(timespec="seconds")
        new = Copy(scratch, name, sha256_of(scratch), now, public, dict(head.validators))
        if old and old.sha256 == new.sha256:  # unchanged content keeps the date on which it first came
            download.copy = replace(new, path=old.path, name=old.name, retrieved=old.retrieved)
            copies.save_record(download.copy)
            scratch.unlink()
            return
        download.new = new
        if old and _seems_cut_off(head, scratch, old.path) and not download.is_accepted(accept):
            download.refuse(Message("download_seems_cut_off"), acceptable=True)

    def _newest_link(self, page: str, pattern: str) -> str:
        """The last link in sort order. Among one day's files that is Parquet, which is much smaller than CSV."""
        if page not in self._pages:
            self._client.get(page, base_name(page), scratch := self._scratch(), {})
            with scratch.open(encoding="utf-8", errors="replace") as file:
                self._pages[page] = file.read(MAX_PAGE_BYTES).replace("\\/", "/")
        links = [(link.groups()[::-1], link[0]) for link in re.finditer(pattern, self._pages[page])]
        if not links:
            raise Missing("download_not_listed")
        return max(links)[1]

    def _scratch(self) -> Path:
        self._folder.mkdir(parents=True, exist_ok=True)
        path = self._folder / f".{os.urandom(6).hex()}.part"
        self.callback(path.unlink, missing_ok=True)
        return path


def _seems_cut_off(head: Head, new: Path, old: Path) -> bool:
    if head.delimited:
        return False
    return new.stat().st_size < old.stat().st_size or (_ends_a_line(old) and not _ends_a_line(new))


def _ends_a_line(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 1, 0))
        return file.read() == b"\n"
