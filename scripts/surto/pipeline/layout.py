"""Where a run keeps its files, relative to the working directory."""

from dataclasses import dataclass
from pathlib import Path

from surto.data.key import Key
from surto.data.places import slug
from surto.results.packed import packed_tables
from surto.support.tables import Folder

RESULTS = Path("results")
INDEX = RESULTS / "index.html"
SUMMARY = RESULTS / "summary.csv"
LEDGER = RESULTS / "ledger.csv"
ALERTS = RESULTS / "alerts.csv"
TABLES = RESULTS / "tables"
FIGURES = RESULTS / "figures"
BULLETINS = RESULTS / "bulletins"
LOGS = RESULTS / "logs"
BACKTEST = RESULTS / "backtest"
SCORES = BACKTEST / "scores.csv"
DOWNLOADS = Path("resources/downloads")

WORK = RESULTS / "work"
LOCK = WORK / "lock"
CONFIG = WORK / "config.json"
LOCATED = WORK / "located.json"
EXTENTS = WORK / "extents.json"  # how much the sources held when they were last ingested
TRIED = WORK / "tried.json"  # what the trial of new downloads read, until ingestion takes it
SOURCES = WORK / "sources.json"
ACCOUNTS = WORK / "accounts.json"
BOUNDARIES = WORK / "boundaries.json"
FOR_BULLETIN = WORK / "bulletin.json"  # the keys of the last run that its bulletins need
NOTIFIED = WORK / "notified.json"
MANIFESTS = WORK / "manifests"

# results/ and its folders, whose names a disease's folder cannot have.
RESERVED = (
    RESULTS.name,
    "regions",
    "retired",
    *(path.name for path in (TABLES, FIGURES, BULLETINS, LOGS, BACKTEST, WORK)),
)

ESTIMATING = ("clean", "nowcast", "rt", "forecast", "fit", "bootstrap", "project")
REGIONAL = (*ESTIMATING, "report")  # the stages that a run takes each batch through
BATCH = "{batch}"  # Snakemake's wildcard


def settings(stage: str) -> Path:
    return WORK / "settings" / f"{stage}.json"


def manifest(stage: str, batch: str = "all") -> Path:
    return MANIFESTS / stage / f"{batch}.json"


def batch(name: str = BATCH, of: str = "ingest") -> Path:
    return WORK / "batches" / of / f"{name}.json"


def log_of(stage: str, batch: str = "all") -> Path:
    return LOGS / "jobs" / f"{stage}-{batch}.log"


def benchmark_of(stage: str, batch: str = "all") -> Path:
    return log_of(stage, batch).with_suffix(".tsv")


@dataclass(frozen=True)
class RegionFiles:
    """One region's files: those that are published, and the working values that one stage hands to the next."""

    id: str
    root: Path = RESULTS
    packed: bool = False  # its tables are not published

    def result(self, *parts: str) -> Path:
        return self.root.joinpath("regions", self.id, *parts)

    def tables(self, label: str = "") -> Folder:
        """Of the region, or of one of its models."""
        return packed_tables(self.result(), label) if self.packed else self.result(label)

    def work(self, name: str = "") -> Path:
        return self.root.joinpath("work", "regions", self.id, name)

    def record(self, stage: str) -> Path:
        return self.work(f"{stage}.record.json")

    def log(self, task: str) -> Path:
        return self.root.joinpath("logs", self.id, f"{task}.log")

    @property
    def raw(self) -> Path:
        return self.work("raw.json")

    @property
    def cleaned(self) -> Path:
        return self.work("cleaned.json")

    @property
    def series(self) -> Path:
        """The prepared series with its nowcast, from which every estimate starts."""
        return self.work("series.json")

    @property
    def members(self) -> Path:
        return self.work("members.json")

    @property
    def transmission(self) -> Path:
        """The latest R(t)."""
        return self.work("transmission.json")

    @property
    def rt_rows(self) -> Path:
        """The rows of rt.csv that need no model."""
        return self.work("rt.csv.gz")

    @property
    def prediction(self) -> Path:
        return self.work("prediction.json")


def within(results: Path, path: Path) -> Path:
    """One of these paths, for a results folder that is somewhere else."""
    return results / path.relative_to(RESULTS)


def disease_root(disease: str) -> Path:
    return RESULTS / slug(disease)


@dataclass(frozen=True)
class Folders:
    """Where each key's files are."""

    by_disease: bool = False  # each disease has a folder, laid out as results/ is for one
    backtest: bool = False
    packed: bool = False  # the regions' tables are not published

    def root(self, disease: str) -> Path:
        root = disease_root(disease) if self.by_disease else RESULTS
        return root / BACKTEST.name if self.backtest else root

    def files(self, key: Key) -> RegionFiles:
        return RegionFiles(key.region, self.root(key.disease), self.packed)
