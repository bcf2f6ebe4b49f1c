"""Clear up after a run that was killed, ran out of disk, or had a region fail."""

import os
from base64 import urlsafe_b64decode
from pathlib import Path


def remove_scraps(folder: Path) -> None:
    """Remove the scratch files of writes that were cut short."""
    for parent, _, names in os.walk(folder):
        for name in names:
            if name.startswith(".") and name.endswith(".part"):
                Path(parent, name).unlink(missing_ok=True)


def expire_unfinished(records: Path) -> None:
    """Make the results that Snakemake has marked incomplete look older than their inputs, so that they are redone.

    Its own --rerun-incomplete overlooks the jobs that come after a checkpoint.
    """
    markers = records / "incomplete"
    for marker in [path for path in markers.rglob("*") if path.is_file()]:
        key = marker.relative_to(markers)  # the result's path in base 64; a long one is cut into folders named @...
        result = Path(urlsafe_b64decode("".join(key.parts).replace("@", "")).decode())
        (records / "metadata" / key).unlink(missing_ok=True)
        if result.exists():
            os.utime(result, (1, 1))  # Snakemake takes 0 for no time at all
        marker.unlink()
