"""Which local files have their copies kept: TabNet's exports, whose counts still grow, and nothing else."""

from datetime import date

from surto.data.calendar import as_date, numbered_day
from surto.ingest.downloads.copies import KEPT_FOR
from surto.ingest.formats.containers import parts
from surto.ingest.layouts.read import read_table
from surto.ingest.layouts.tabnet_grid import holds_only_counts
from surto.ingest.locate import File, tables
from surto.ingest.source import Source

MAX_BYTES = 20_000_000  # of a file that is kept. A year of all Brazil's towns takes 700 kB


def date_to_keep(file: File, source: Source) -> date | None:
    """The date of its data, if a nowcast could learn from a copy. A file that may hold a list of cases has none."""
    if file.path.stat().st_size > MAX_BYTES:
        return None
    found = tables(file, source)
    if len(found) < sum(1 for _ in parts(file.path, file.name, source)):  # a sheet or a file that was passed over
        return None
    if not all(columns.shape == "tabnet" and holds_only_counts(columns.table) for columns in found):
        return None
    coverages = (table.coverage for columns in found for table in read_table(columns, source))
    last = max(coverages, key=lambda coverage: coverage.last)
    growing = last.awaits_reports and last.known_on - last.last <= KEPT_FOR.days
    return as_date(numbered_day(last.known_on)) if growing else None
