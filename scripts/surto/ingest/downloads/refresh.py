"""The files that sources stand for, on this machine or brought up to date from their publishers."""

from collections.abc import Callable, Collection, Sequence
from functools import cache, partial
from pathlib import Path

from surto.ingest.assembly.reading import Located
from surto.ingest.downloads.acceptance import try_out
from surto.ingest.downloads.addresses import base_name
from surto.ingest.downloads.copies import today
from surto.ingest.downloads.fetch import Download, Fetcher
from surto.ingest.downloads.lost_data import Extents
from surto.ingest.folders import source_files
from surto.ingest.locate import File, Found, NoCopy, in_folder, read_file, tables
from surto.ingest.publishers import Scope, is_remote, remotes
from surto.ingest.source import Source

Item = Found | Download


def refresh_sources(
    sources: Sequence[Source],
    scope: Scope,
    data_dir: Path | None,
    folder: Path,
    read: Callable[[Sequence[Located]], Extents],
) -> list[list[Found]]:
    """The files of each source. `read` gives what ingestion would find in them."""
    with Fetcher(folder) as fetcher:
        items = [_items(source, scope, data_dir, fetcher) for source in sources]
        for source, own in zip(sources, items, strict=True):
            _take_first_copies(own, partial(read_file, source=source, wanted=lambda place: False))
        new = {each: source for source, own in zip(sources, items, strict=True) for each in _downloads(own) if each.new}
        keeps_earlier = cache(lambda download: _shows_reporting_delays(download, new[download]))

        def file_of(item: Item, chosen: Collection[Download]) -> File | None:
            if isinstance(item, Download) and item in chosen:
                return item.as_if_taken(keeps_earlier(item))
            return _file(item)

        def read_with(chosen: Collection[Download]) -> Extents:
            files = ([file for item in own if (file := file_of(item, chosen))] for own in items)
            return read(list(zip(sources, files, strict=True)))

        if new:
            accepted = [each for each, source in new.items() if each.is_accepted(source.accept)]
            for download in try_out(list(new), accepted, read_with):
                download.take(keeps_earlier(download))
    return [_found(own) for own in items]


def refresh_files(where: str, data_dir: Path | None, folder: Path, check: Callable[[File], object]) -> list[Found]:
    """Files that a run can do without, such as boundaries. `check` raises an InputError to refuse a new one."""
    with Fetcher(folder) as fetcher:
        items = _items(Source(where), Scope(today()), data_dir, fetcher)
        for download in _downloads(items):
            download.take_if(check)
    return _found(items)


def _items(source: Source, scope: Scope, data_dir: Path | None, fetcher: Fetcher) -> list[Item]:
    if not is_remote(source.path):
        return [Found(file.name, file) for file in source_files(source, data_dir)]
    items: list[Item] = []
    for remote in remotes(source, scope):
        if data_dir and (saved := in_folder(base_name(remote.key), data_dir, pattern=bool(remote.link))):
            name = saved[0].name if remote.link else remote.name
            items.append(Found(name, File(saved[0], name), remote.show(remote.addresses[0])))
        else:
            items.append(fetcher.fetch(remote, source.accept))
    return items


def _take_first_copies(items: Sequence[Item], check: Callable[[File], object]) -> None:
    """A first copy need only be readable, so that a slip in the config does not cost the download.

    A new year's file, though, must not spoil a source that already works: it is left to `try_out`.
    """
    working = any(map(_file, items))
    for download in _downloads(items):
        if not download.copy and not (working and download.remote.recent):
            download.take_if(check)
    _require_copies(items)


def _require_copies(items: Sequence[Item]) -> None:
    lacking = [each for each in _downloads(items) if each.failure and not each.copy]
    for download in sorted(lacking, key=lambda each: each.unpublished or each.empty):
        if download.failure and not ((download.remote.recent or download.empty) and any(map(_file, items))):
            remote = download.remote
            raise NoCopy(base_name(remote.key), remote.show(remote.addresses[-1]), download.failure)


def _shows_reporting_delays(download: Download, source: Source) -> bool:
    """Whether a nowcast needs earlier copies: the counts still grow, and the file has no dates of report."""
    assert download.new
    return any(columns.awaits_reports(source) for columns in tables(download.new.file(), source))


def _downloads(items: Sequence[Item]) -> list[Download]:
    return [item for item in items if isinstance(item, Download)]


def _file(item: Item) -> File | None:
    if isinstance(item, Found):
        return item.file
    return item.copy.file() if item.copy else None


def _found(items: Sequence[Item]) -> list[Found]:
    return [_as_found(item) for item in items if isinstance(item, Found) or not item.unpublished]


def _as_found(item: Item) -> Found:
    if isinstance(item, Found):
        return item
    if not (copy := item.copy):
        return Found(item.remote.name, None, outage=item.failure, held=item.held)
    address = item.remote.show(item.remote.addresses[0]) if item.remote.private else copy.address
    return Found(copy.name, copy.file(), address, copy.retrieved, item.failure, item.held)
