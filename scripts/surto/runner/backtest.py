"""The jobs of `surto backtest`. The rules in workflow/rules/backtest.smk name these methods."""

from surto.config.root import Config
from surto.results import layout
from surto.runner.calls import call
from surto.runner.regions import Regions


class BacktestPlan(Regions):
    def __init__(self, config: Config) -> None:
        super().__init__(config, layout.BACKTEST_MANIFEST, layout.BACKTEST_RAW)

    def inputs(self, region: str) -> list[str]:
        return [self.raw(region), *self.kernel_files(region)]

    def results(self) -> list[str]:
        return [layout.BACKTEST_REGION.format(region=key) for key, about in self.regions.items() if not about["skip"]]

    def ingest(self) -> str:
        return call("ingest", self.ingestion())

    def region(self, region: str) -> str:
        arguments = {
            "raw": self.raw(region),
            "out": layout.BACKTEST_REGION.format(region=region),
            "models": self.kernels(region),
            "entries": list(self.entries(region).values()),
            "backtest": self.config.backtest,
        }
        return call("backtest", arguments | self.outlook_settings)

    def scores(self) -> str:
        return call("scores", {"regions": self.results(), "folder": layout.BACKTEST})
