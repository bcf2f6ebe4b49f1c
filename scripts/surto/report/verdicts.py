"""Judgements from a region's summary, on which its page and the index must agree."""

from collections.abc import Mapping
from typing import Any

from surto.report.blocks import Tone
from surto.report.results import ordinal

Summary = Mapping[str, Any]

DAYS_OF_GRACE = 7
TONES: dict[str, Tone] = {"growing": "bad", "shrinking": "good", "unclear": "unknown", "unknown": "unknown"}


def growth(summary: Summary) -> str:
    """Growing or shrinking if R(t)'s interval, as printed, leaves out 1. Unknown with no R(t) for the last week."""
    if summary["status"] != "ok" or any(summary.get(key) is None for key in ("rt", "rt_lower", "rt_upper")):
        return "unknown"
    if ordinal(summary["last_date"]) - ordinal(summary["rt_date"]) > DAYS_OF_GRACE:
        return "unknown"
    if round(summary["rt_lower"], 2) > 1:
        return "growing"
    return "shrinking" if round(summary["rt_upper"], 2) < 1 else "unclear"


def fresh_days(summary: Summary) -> int:
    """The greatest age of data that are not stale: a week more than the wait for the next period to end."""
    return DAYS_OF_GRACE + (summary.get("step") or 1) - 1


def fresh_until(summary: Summary) -> int | None:
    """The last day on which the data are not stale. Synthetic data describe no real day, and have none."""
    if not summary.get("last_date") or summary.get("synthetic") or summary.get("kind") == "simulation":
        return None
    return ordinal(summary["last_date"]) + fresh_days(summary)


def is_stale(summary: Summary, today: object) -> bool:
    last = fresh_until(summary)
    return bool(today and last and ordinal(str(today)) > last)
