"""New files replace their copies only if the config can be read from them, and loses nothing by it."""

from collections.abc import Callable, Collection, Sequence

from surto.ingest.downloads.fetch import Download, unusable
from surto.ingest.downloads.lost_data import Extents, loss
from surto.ingest.notes import held_warnings
from surto.support.errors import InputError

MAX_TRIALS = 24  # enough to find one bad file among two thousand

Read = Callable[[Collection[Download]], Extents]  # of the run's regions, with the new files of these


def try_out(new: Sequence[Download], accepted: Sequence[Download], read: Read) -> list[Download]:
    """The downloads to take; the others are refused. Those `accepted` by the user need only be readable."""

    def outcome(downloads: Collection[Download]) -> Extents | InputError:
        try:
            with held_warnings():  # ingestion gives them later
                return read(downloads)
        except InputError as error:
            return error

    taken = list(accepted)
    if isinstance(standing := outcome(taken), InputError) and taken:
        taken, standing = [], outcome([])
    # Files are tried together first, since a publisher may move rows from one to another.
    groups, trials = [[each for each in new if each not in taken]], 0
    while groups and (group := groups.pop()):
        found, trials = outcome([*taken, *group]), trials + 1
        if isinstance(found, InputError):
            reason = unusable(found)
        elif isinstance(standing, InputError) or not (lost := loss(standing, found)):
            taken, standing = [*taken, *group], found
            continue
        else:
            reason = lost
        configs_fault = isinstance(found, InputError) and str(found) == str(standing)
        if len(group) > 1 and not configs_fault and trials + len(groups) < MAX_TRIALS:
            groups += [group[len(group) // 2 :], group[: len(group) // 2]]
        else:
            for download in group:
                download.refuse(reason, acceptable=not isinstance(found, InputError))
    return taken
