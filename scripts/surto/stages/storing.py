"""Store each series' reported counts. What many of them share is stored once, in a file named by its content."""

import hashlib
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from surto.data.context import Area
from surto.data.series import RawSeries
from surto.ingest.assembly.breakdown import breakdown
from surto.ingest.assembly.strata import strata
from surto.ingest.region_data import RegionData
from surto.pipeline.regions import ContextFiles, Guesses, Reported, StateReports, StoredPanel
from surto.results.region import RegionInfo
from surto.support.files import stored_text, update_text


class Store:
    """A region's own file names the shared ones, and so changes when they do. A backtest will `replay` them.

    It only gathers the texts, which `write_stored` then writes.
    """

    def __init__(self, folder: Path, replay: bool = False) -> None:
        self._folder, self._replay = folder, replay
        self._shared: dict[Hashable, str] = {}  # their paths, by what each holds
        self.files: dict[str, str] = {}  # the texts, by path

    def add(self, data: RegionData, path: Path, about: RegionInfo | None = None) -> None:
        """With `about`, its groups are stored too, once they have been merged as that says."""
        around = data.surroundings
        panel = self._once(("panel", data.key.disease), lambda: self._panel(around.panel)) if around.panel else None
        context = ContextFiles(self._area(around.health_region), self._area(around.state), panel)
        members = tuple((member.region, _without_state(member.raw)) for member in data.members)
        guesses = self._once(data.guesses, lambda: Guesses(data.guesses)) if data.guesses else None
        reported = replace(self._reported(data.raw), members=members, context=context, guesses=guesses)
        smallest = (about and about.smallest_group) or 0
        if about and about.listed:
            reported = replace(reported, breakdown=tuple(breakdown(data.grouped, data.raw, smallest)))
        if about and about.strata and about.estimated and data.grouped.parts:
            groups = partial(strata, data.key, data.grouped, data.raw, about.strata, smallest)
            reported = replace(reported, strata=self._once(("strata", data.key.disease, data.key.region), groups))
        self.files[str(path)] = stored_text(reported)

    def _reported(self, raw: RawSeries) -> Reported:
        if not (late := raw.late) or not late.state_id:
            return Reported(raw)
        state = self._once(("delays", raw.disease.name, late.state_id), lambda: StateReports(late.state))
        return Reported(_without_state(raw), state=state)

    def _area(self, area: Area | None) -> str | None:
        return self._once(("area", area.raw.disease.name, area.id), lambda: self._reported(area.raw)) if area else None

    def _panel(self, regions: tuple[RawSeries, ...]) -> StoredPanel:
        return StoredPanel(tuple(_without_state(raw) if self._replay else replace(raw, late=None) for raw in regions))

    def _once(self, key: Hashable, content: Callable[[], object]) -> str:
        if not (path := self._shared.get(key)):
            text = stored_text(content())
            path = self._shared[key] = str(self._folder / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json")
            self.files[path] = text
        return path


def write_stored(files: Mapping[str, str], shared: Path) -> None:
    """And delete what is no longer used from the folder of `shared` files."""
    for path, text in files.items():
        update_text(Path(path), text)
    for unused in [path for path in shared.glob("*.json") if str(path) not in files]:
        unused.unlink()


def _without_state(raw: RawSeries) -> RawSeries:
    return replace(raw, late=raw.late and replace(raw.late, state={}))
