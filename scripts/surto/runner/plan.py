"""Each job's input files and its own slice of the config. The rules in workflow/rules name these methods."""

import datetime
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from surto import __version__
from surto.config.models import ModelEntry
from surto.config.root import Config
from surto.files import read_json
from surto.results import layout
from surto.results.logs import read_log
from surto.runner.calls import call, file_hashes
from surto.runner.code import version
from surto.runner.regions import Regions

LISTED_VERSIONS = ("numpy", "scipy", "numba", "pyswarms")


class Plan(Regions):
    """The jobs of `surto run`."""

    def __init__(self, config: Config) -> None:
        super().__init__(config, layout.MANIFEST, layout.RAW)

    def warnings(self) -> list[str]:
        unused = [
            f"The config has settings for {name!r}, which is no region of this run."
            for name in self.unmatched_filters()
        ]
        return [*read_log(Path(layout.INGEST_LOG)).warnings, *unused]

    # Input and output files

    def model_inputs(self, region: str, model: str) -> list[str]:
        members = self.regions[region]["members"] if self.entries(region)[model].groups else []
        series = [f"{_folder(member)}/series.csv" for member in members or []]
        return [*_cleaned(region), *series, self.kernels(region)[model]]

    def simulated(self, simulation: str) -> list[str]:
        return [f"{_folder(simulation)}/region.json", *self._projected(simulation)]

    def tables(self, region: str) -> list[str]:
        return self.simulated(region) if region in self.simulations else [*_cleaned(region), *self._projected(region)]

    def outlook_inputs(self, region: str) -> list[str]:
        return [*self.tables(region), *self.kernel_files(region)]

    def pages(self) -> list[str]:
        return [f"{_folder(region)}/{name}" for region in self.ids for name in ("summary.json", "report.html")]

    def lost(self) -> list[str]:
        """Results that a page was made from, and that have gone since. The index leads Snakemake to all the others."""
        files = []
        for region in filter(lambda region: Path(_folder(region)).is_dir(), self.ids):
            fitted = [] if region in self.simulations else self.labels(region)
            files += [f"{_folder(region)}/{label}/{name}" for label in fitted for name in ("fit.json", "draws.npz")]
            files += [*self.tables(region), *(f"{_folder(region)}/{name}" for name in (*layout.OUTLOOK, "report.html"))]
        return [file for file in files if not Path(file).exists()]

    def _projected(self, region: str) -> list[str]:
        return [f"{_folder(region)}/{label}/{name}" for label in self.labels(region) for name in layout.PROJECTED]

    # Calls

    def download(self) -> str:
        files = {"downloads": layout.DOWNLOADS, "located": layout.LOCATED, "record": layout.SOURCES}
        data_dir = self.config.data_dir and str(self.config.data_dir)
        return call("download", {"sources": self.config.data_settings()["sources"], "data_dir": data_dir, **files})

    def ingest(self) -> str:
        folders = {"regions": layout.REGIONS, "retired": layout.RETIRED}
        return call("regions", self.ingestion() | folders | {"simulations": list(self.simulations)})

    def clean(self, region: str) -> str:
        return call("clean", {"raw": self.raw(region), "folder": _folder(region)})

    def kernel(self, model: str) -> str:
        entry = self.kernel_entries[model]
        return call("kernel", {"entry": entry, "out": layout.KERNEL.format(model=model)}, _watched([entry]))

    def fit(self, region: str, model: str) -> str:
        rt = self.config.rt if self.entries(region)[model].method == "rt" else None
        return self._model_call("fit", region, model, seed=self.config.seed, rt=rt)

    def bootstrap(self, region: str, model: str) -> str:
        return self._model_call("bootstrap", region, model, bootstrap=self.config.bootstrap, seed=self.config.seed)

    def project(self, region: str, model: str) -> str:
        return self._model_call("project", region, model, **self._projection(region))

    def simulate(self, simulation: str) -> str:
        arguments = {"folder": _folder(simulation), "models": self.kernels(simulation), "seed": self.config.seed}
        watched = _watched(self.entries(simulation).values())
        return call("simulate", arguments | {"simulation": self.simulations[simulation]}, watched)

    def outlook(self, region: str) -> str:
        about = self.about(region)
        arguments = {
            "folder": _folder(region),
            "models": self.kernels(region),
            "entries": list(self.entries(region).values()),
            "settings": None if about.get("skip") else self.outlook_settings,
            "skip": about.get("skip_models"),
            "capacity": self.capacity(region),
        }
        return call("outlook", arguments)

    def report(self, region: str) -> str:
        context = {"settings": self._settings(region), "versions": self._versions}
        return call("report", {"folder": _folder(region), **self._page, "context": context}, self._credits)

    def index(self) -> str:
        summaries = [f"{_folder(region)}/summary.json" for region in self.ids]
        context = {"settings": {}, "versions": self._versions, "today": datetime.date.today().isoformat()}
        return call("index", {"results": layout.RESULTS, "summaries": summaries, **self._page, "context": context})

    def _model_call(self, step: str, region: str, model: str, **arguments: Any) -> str:
        entry = self.entries(region)[model]
        common = {"folder": _folder(region), "model": self.kernels(region)[model], "entry": entry}
        return call(step, common | arguments, _watched([entry]))

    def _projection(self, region: str) -> dict[str, Any]:
        return {"scenarios": self.applying(self.config.scenarios, region), "capacity": self.capacity(region)}

    def _settings(self, region: str) -> dict[str, Any]:
        """Only what bears on this region, so that a change elsewhere leaves its page alone."""
        if region in self.simulations:
            return {"simulation": self.simulations[region], "seed": self.config.seed}
        settings = self.config.model_dump(mode="json", include={"start", "end", "skip"}, exclude_none=True)
        if not self.regions[region]["skip"]:
            settings |= self.outlook_settings
        if entries := list(self.entries(region).values()):
            settings |= {"models": entries, "bootstrap": self.config.bootstrap, **self._projection(region)}
        return settings

    @property
    def _page(self) -> dict[str, str]:
        return {"language": self.config.language, "sources": layout.SOURCES}

    @cached_property
    def _versions(self) -> dict[str, str | None]:
        return {"surto": __version__} | {name: version(name) for name in LISTED_VERSIONS}

    @cached_property
    def _credits(self) -> list[dict[str, Any]]:
        """What a page says of its sources, but for the hash and time: a new file that leaves a region's data as they
        were leaves its page alone too, naming the file that it was made from."""
        sources = read_json(Path(layout.SOURCES))["sources"]
        return [{key: source[key] for key in source if key not in ("sha256", "retrieved")} for source in sources]


def _folder(region: str) -> str:
    return layout.REGION.format(region=region)


def _cleaned(region: str) -> list[str]:
    return [f"{_folder(region)}/{name}" for name in layout.CLEANED]


def _watched(entries: Iterable[ModelEntry]) -> list[str]:
    return file_hashes(path for entry in entries for path in entry.files())
