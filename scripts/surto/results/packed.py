"""Where a region's tables are: beside its page, or with `region_tables: false` packed among its working files."""

from pathlib import Path

from surto.support.tables import Folder, Packed


def packed_tables(folder: Path, label: str = "") -> Packed:
    """For a region's published folder, or with a label for one of its models."""
    return Packed(folder.parent.parent.joinpath("work", "regions", folder.name, "tables", label))


def tables_of(folder: Path, label: str = "") -> Folder:
    """Wherever the last run put them."""
    packed = packed_tables(folder, label)
    return packed if any(packed.folder.glob("*.gz")) else folder / label
