"""Where a run keeps its files, relative to the working directory. Names in braces are Snakemake's wildcards."""

RESULTS = "results"
INDEX = f"{RESULTS}/index.html"
SUMMARY = f"{RESULTS}/summary.csv"
REGIONS = f"{RESULTS}/regions"
RETIRED = f"{RESULTS}/retired"
REGION = f"{REGIONS}/{{region}}"
MODEL = f"{REGION}/{{model}}"
LOGS = f"{RESULTS}/logs"
INGEST_LOG = f"{LOGS}/ingest.log"

WORK = f"{RESULTS}/work"
LOCK = f"{WORK}/lock"
CONFIG = f"{WORK}/config.json"
LOCATED = f"{WORK}/located.json"
SOURCES = f"{WORK}/sources.json"
MANIFEST = f"{WORK}/manifest.json"
RAW = f"{WORK}/raw/{{region}}.json"
KERNEL = f"{WORK}/kernels/{{model}}.json"

BACKTEST = f"{RESULTS}/backtest"
BACKTEST_MANIFEST = f"{BACKTEST}/work/manifest.json"
BACKTEST_RAW = f"{BACKTEST}/work/raw/{{region}}.json"
BACKTEST_REGION = f"{BACKTEST}/regions/{{region}}.csv"
SCORES = f"{BACKTEST}/scores.csv"

DOWNLOADS = "resources/downloads"

# Snakemake takes a result of which it has no record for up to date. This file is as old as its records and is an
# input of every first job, so all is redone if they are lost.
RECORDS_BEGUN = ".snakemake/surto"

CLEANED = ("region.json", "series.csv", "repairs.csv")
OUTLOOK = ("rt.csv", "forecast.csv", "summary.json")
PROJECTED = ("parameters.csv", "trajectories.csv", "residuals.csv", "scenarios.csv", "rt.csv", "diagnostics.json")
