"""One display of a run's progress, in place of Snakemake's lines for each job. Those still go to its log file."""

import logging
import time
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

SECONDS_BETWEEN_LINES = 60  # where there is no terminal to redraw, as under cron


def describe(done: int, total: int, errors: int, seconds_a_job: float | None) -> str:
    parts = [f"{done:,} of {total:,} jobs"]
    if errors:
        parts.append(f"{errors:,} failed")
    if seconds_a_job is not None and done < total:
        parts.append(f"about {timedelta(seconds=round((total - done) * seconds_a_job))} left")
    return ", ".join(parts)


class Display(logging.Filter):
    """Follows Snakemake's logger. It is a filter because Snakemake removes all handlers when it starts."""

    def __init__(self, quiet: bool) -> None:
        super().__init__()
        self._errors: list[str] = []  # those that the terminal did not get
        self._quiet = quiet
        self._started = False
        self._console = Console(stderr=True)
        self._bar = Progress(
            SpinnerColumn(),
            BarColumn(),
            TextColumn("{task.description}"),
            console=self._console,
            transient=True,
            refresh_per_second=2,
            disable=not self._console.is_terminal,
        )
        self._task = self._bar.add_task("Reading the sources and planning", total=None)
        self._failures = 0
        self._first: tuple[int, float] | None = None
        self._last_line = time.monotonic()

    def __enter__(self) -> "Display":
        logger.addFilter(self)
        return self

    def __exit__(self, *_: object) -> None:
        logger.removeFilter(self)
        if self._started and self._console.is_terminal:
            self._bar.stop()

    def filter(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        if event == LogEvent.WORKFLOW_STARTED and self._quiet:
            self._start()
        elif event == LogEvent.PROGRESS and self._started:
            self._advance(vars(record)["done"], vars(record)["total"])
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            self._failures += 1
        elif record.levelno >= logging.ERROR and self._started:
            self._errors.append(record.getMessage())
        # The command prints the error that stops it. The other line comes before Snakemake says that it has started.
        return not hasattr(record, "stops") and not str(record.msg).startswith("Assuming unrestricted")

    def problem(self) -> str:
        """Why Snakemake stopped, as far as it said."""
        return "\n".join(self._errors[-3:])

    def _start(self) -> None:
        for handler in [handler for handler in logger.handlers if handler.name == "DefaultStreamHandler"]:
            logger.removeHandler(handler)
        self._started = True
        self._bar.start()

    def _advance(self, done: int, total: int) -> None:
        now = time.monotonic()
        if done == 1:
            return  # if that was ingestion, the total is not known yet
        self._first = first_done, first_time = self._first or (done, now)
        pace = (now - first_time) / (done - first_done) if done >= first_done + 3 else None
        text = describe(done, total, self._failures, pace)
        self._bar.update(self._task, completed=done, total=total, description=text)
        if not self._console.is_terminal and (done == total or now - self._last_line > SECONDS_BETWEEN_LINES):
            self._console.print(text, highlight=False)
            self._last_line = now
