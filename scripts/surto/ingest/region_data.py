"""All that the sources say of one region, and the sum of several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from surto.data.context import Surroundings
from surto.data.counts import Window
from surto.data.grouped_counts import Grouped
from surto.data.guesses import Guess, each_once
from surto.data.key import Key
from surto.data.ledger import Fate, Share, by_fate, moved
from surto.data.places import Region
from surto.data.series import RawSeries
from surto.ingest.assembly.diseases import check_one
from surto.ingest.assembly.join import has_cases
from surto.ingest.assembly.populations import total
from surto.ingest.assembly.sums import add
from surto.support.messages import Message, Severity


@dataclass(frozen=True)
class RegionData:
    """A region, what was reported of it, and what the reader has to say. `members` are the parts of a derived sum."""

    region: Region
    raw: RawSeries
    notes: tuple[Message, ...] = ()
    members: tuple["RegionData", ...] = ()
    towns: tuple[str, ...] = ()  # the ids of the municipalities of a health region or a macro-region
    health_region: str | None = None  # the id of a town's
    health_region_name: str | None = None
    surroundings: Surroundings = field(default=Surroundings(), repr=False)
    shares: tuple[Share, ...] = field(default=(), repr=False)  # what became of each table's cases
    absent: Message | None = None  # why its latest cases are unknown, so that few or none are no low level
    probable: bool = False  # the cases are all that were notified, except the discarded
    notified: bool = False  # they include the discarded. Where files of both kinds are joined, both are true
    omits_zeros: bool = False  # a table of counts has no row where there was no case
    cut_off: frozenset[str] = frozenset()  # the files that stop in the middle of a row
    summed: Message | None = None  # the note that it is the sum of the places within it
    guesses: tuple[Guess, ...] = ()
    grouped: Grouped = field(default=Grouped(), repr=False, compare=False)  # where its cases' strata are

    @property
    def key(self) -> Key:
        return Key(self.raw.disease.name, self.region.id)

    @property
    def is_partial_sum(self) -> bool:
        """Whether it is the sum of only some of the places within it."""
        return bool(self.summed and self.summed.severity is Severity.UNDERCOUNT)

    @property
    def ledger(self) -> Mapping[Fate, float]:
        """What became of the cases that the files have of it."""
        return by_fate(pair for share in self.shares for pair in share.fates)


def sum_of(
    region: Region, parts: Sequence[RegionData], signs: Sequence[int], window: Window, *, listing: bool
) -> RegionData:
    """Its notes are those of the sum alone, and it has no population yet."""
    check_one((part.raw.disease, part.region.label) for part in parts if has_cases(part.raw) or not listing)
    raw, notes, left_out = add([part.raw for part in parts], signs, window, region.label, listing=listing)
    shares = (
        share if sign > 0 else Share(share.table, (), tuple((fate, -cases) for fate, cases in share.fates))
        for part, sign, cases in zip(parts, signs, left_out, strict=True)
        for share in moved(part.shares, cases, Fate.INCOMPLETE_PERIOD)
    )
    lacking = [part for part in parts if part.absent]
    if listing and len(lacking) < len(parts):  # it is answered with a warning, as a table of the whole would be
        states = [part.region.name for part in lacking if part.region.kind == "state"]
        notes += [Message.undercount("lacks_states", areas=states)] if states else []
        lacking = []
    return RegionData(
        region,
        replace(raw, disease=parts[0].raw.disease),
        tuple(notes),
        shares=tuple(shares),
        absent=lacking[0].absent if lacking else None,
        probable=any(part.probable for part in parts),
        guesses=each_once(guess for part in parts for guess in part.guesses),
        notified=any(part.notified for part in parts),
        omits_zeros=any(part.omits_zeros for part in parts),
        cut_off=frozenset().union(*(part.cut_off for part in parts)),
        grouped=Grouped(
            tuple(own for part, sign in zip(parts, signs, strict=True) for own in part.grouped.signed(sign)),
            pyramids={} if listing else total([part.grouped.pyramids for part in parts], signs),
        ),
    )
