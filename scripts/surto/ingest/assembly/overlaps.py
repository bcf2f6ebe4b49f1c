"""Whether two tables that cover the same days hold the same cases, or different ones that add up."""

import numpy as np

from surto.data.places import identify
from surto.ingest.assembly.indexed import Indexed, lies_in
from surto.ingest.assembly.repeats import SAME_CASES, share_notifications
from surto.ingest.notes import config_hint
from surto.support.errors import InputError

OTHER_CASES = 0.3  # lists that share less of their rows are parts. Different people do have the same town and dates


def are_copies(one: Indexed, other: Indexed) -> bool:
    """Whether, over the days that both cover, they hold the same cases."""
    ours, theirs = one.coverage, other.coverage
    shared = np.intersect1d(ours.periods, theirs.periods)
    rule = other.loaded.source.duplicates or one.loaded.source.duplicates
    brief = 2 * len(shared) < min(len(ours.periods), len(theirs.periods))
    if not len(shared) or rule == "sum" or (one.table.has_cases and not other.table.has_cases):
        return False
    if share_notifications(one.table, other.table):
        return False
    if ours.identities is None or theirs.identities is None or rule == "last":
        meet = any(lies_in(identify(name), b.area) for a, b in ((one, other), (other, one)) for name in a.area)
        overlap = meet and bool(one.table.measures.keys() & other.table.measures.keys())
        if overlap and not (rule or brief) and ours.definition.selection != theirs.definition.selection:
            raise _sum_or_last(one, other, "were exported with different selections")
        return overlap
    (a, in_a), (b, in_b) = (
        np.unique(rows[np.isin(rows & 0xFFFF, shared & 0xFFFF)], return_counts=True)
        for rows in (ours.identities, theirs.identities)
    )
    _, at_a, at_b = np.intersect1d(a, b, assume_unique=True, return_indices=True)
    share = np.minimum(in_a[at_a], in_b[at_b]).sum() / max(min(in_a.sum(), in_b.sum()), 1)
    if OTHER_CASES < share < SAME_CASES and not brief:
        raise _sum_or_last(one, other, f"{share:.0%} of their rows have the same place and dates")
    return bool(share >= SAME_CASES)


def _sum_or_last(one: Indexed, other: Indexed, doubt: str) -> InputError:
    lines = "duplicates: sum     # they list different people", "duplicates: last    # the later is a newer copy"
    return InputError(f"{one.table.name} and {other.table.name} cover the same days, and {doubt}.{config_hint(*lines)}")
