"""All regions' tables of one kind in one Parquet file, so that R or a dashboard needs no loop over folders."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow.parquet import ParquetWriter

from surto.data.key import Key
from surto.pipeline.layout import TABLES, Folders
from surto.results.schemas import FORECAST, NOWCAST, RT
from surto.support.files import replacing
from surto.support.tables import Schema

LONG_TABLES: dict[str, Schema[Any]] = {"weekly": NOWCAST, "rt": RT, "forecast": FORECAST}
REGIONS_AT_ONCE = 128  # in memory and in a row group: ten years of their R(t) take some 15 MB


def write_long_tables(keys: Sequence[Key], folders: Folders) -> list[Path]:
    """The rows are in the order of their keys, whatever that of the config or the batches."""
    paths = {TABLES / f"{name}.parquet": schema for name, schema in LONG_TABLES.items()}
    for path, schema in paths.items():
        columns = pa.schema([("region", pa.string()), ("disease", pa.string()), *schema.arrow_schema()])
        with (
            replacing(path) as scratch,
            ParquetWriter(scratch, columns, compression="zstd", write_page_checksum=True) as writer,
        ):
            for group in _row_groups(schema, sorted(keys), folders):
                writer.write_table(group)
    return list(paths)


def _row_groups(schema: Schema[Any], keys: Sequence[Key], folders: Folders) -> Iterator[pa.Table]:
    for first in range(0, len(keys), REGIONS_AT_ONCE):
        some = keys[first : first + REGIONS_AT_ONCE]
        table, rows = schema.read_arrow([folders.files(key).tables() for key in some])
        owners = np.repeat(np.arange(len(some)), rows)
        table = table.add_column(0, "disease", pa.array([key.disease for key in some]).take(owners))
        yield table.add_column(0, "region", pa.array([key.region for key in some]).take(owners)).combine_chunks()
