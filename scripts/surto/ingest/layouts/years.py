"""The year of each numbered week."""

import re
from collections.abc import Sequence

import numpy as np

from surto.data.calendar import epi_week, weeks_in_year
from surto.ingest.dates import ANY_YEAR, week_end, year_and_week
from surto.ingest.headers import words
from surto.ingest.layouts.columns import Columns
from surto.ingest.notes import config_hint
from surto.ingest.numbers import digits
from surto.ingest.other_diseases import datasus_years
from surto.ingest.source import Source
from surto.support.arrays import Flags
from surto.support.errors import InputError
from surto.support.messages import Message

APART = 8  # weeks with no row, between a week that has the wrong year and the rest of that year's

# A whole date, as of a download, does not say of which year the data are.
_DATE = re.compile(rf"{ANY_YEAR}[-_./]\d\d[-_./]\d\d(?!\d)|(?<!\d)\d\d?([-_./]\d\d?[-_./]| de \w+ de ){ANY_YEAR}")

Week = tuple[int, int]  # its year and number


def year_of(columns: Columns, source: Source, *, season: bool = False) -> int:
    """That of a table with no column of years. A `season` has two, and this is the first."""
    table = columns.table
    periods = re.findall(r"(?im)^\W*(?:per[ií]odo|ano\b[^:\n]*) ?:(.*)", table.title)
    stated = min(filter(None, map(_years_in, periods)), key=len, default=set())
    if len(stated) > 1 and columns.shape == "tabnet":
        raise InputError(
            f"{table.name} adds up the same weeks of the years {min(stated)} to {max(stated)}. In TabNet, export one "
            'year at a time; or, for one place, set Linha to the week and Coluna to "Ano 1º Sintoma(s)".'
        )
    if len(stated) == 1 + season:
        return min(stated)
    if source.year:
        return source.year
    counts = " ".join(columns.named(role) for role in columns.quantities)
    names = (("file_name", name) for name in reversed(table.name.split(" (")))  # a zip's member, and then the zip
    for evidence, text in (("title", table.title), ("column_name", counts), *names):
        if years := datasus_years(text) or _years_in(_DATE.sub("", text)):
            if max(years) - min(years) != season:
                break
            columns.guess("year", evidence, "year", year=str(min(years)))
            if evidence == "file_name":
                columns.notes.append(Message.of("year_from_name", file=table.name, year=str(min(years))))
            return min(years)
    raise InputError(
        f"{table.name} numbers its weeks, but does not say of which year."
        + config_hint(f"year: YYYY    # with the year of its {'first week' if season else 'weeks'} for YYYY")
    )


def dated_weeks(columns: Columns, source: Source, texts: Sequence[str]) -> tuple[list[str], Flags]:
    """Each distinct text of the weeks with its right year, and whether it holds days that another year's week lacks."""
    if "year" in columns.roles:
        texts = [re.sub(r"^(?=\d\d \d\d?$)", "20", text) for text in texts]
    else:
        texts = _with_years(columns, source, texts)
    if words(columns.named("week")) & {"iso", "isoweek"}:
        texts = [f"{week[0]} W{week[1]}" if (week := year_and_week(text)) else text for text in texts]
    weeks = [None if "w" in text.lower() and week_end(text) else year_and_week(text) for text in texts]
    moves = _turns_of_year(set(filter(None, weeks))) if "cumulative_cases" not in columns.roles else {}
    for (year, number), right in moves.items():
        written = {"week": f"{number:02}/{year}", "right": f"{right[1]:02}/{right[0]}"}
        columns.guess("week_of_other_year", "turn_of_year", "where", **written)
    mended = ["{} {}".format(*moves[week]) if week in moves else text for week, text in zip(weeks, texts, strict=True)]
    return mended, np.array([week in moves for week in weeks], dtype=bool)


def _years_in(text: str) -> set[int]:
    return set(map(int, re.findall(ANY_YEAR, text)))


def _with_years(columns: Columns, source: Source, texts: Sequence[str]) -> list[str]:
    """Bare numbers that run to the end of a year and start again, as a season's do, are of two years."""
    bare = {text: int(number) for text in texts if re.fullmatch("[0-9]{1,2}", number := digits(text))}
    if 2 * len(bare) <= sum(map(bool, map(week_end, texts))):
        return list(texts)
    numbers = np.array(list(bare.values()))
    steps = np.diff(numbers)
    turns = np.flatnonzero(np.abs(steps) > 52 - APART)
    in_order = len(turns) == 1 and (np.delete(steps, turns) * steps[turns] < 0).all()
    earlier = set(numbers[numbers >= numbers[0 if steps[turns[0]] < 0 else -1]].tolist()) if in_order else set()
    season = len(earlier) > 1  # one week alone only holds the year's first days
    year = year_of(columns, source, season=season) + season
    if earlier:
        columns.guess("two_years", "weeks_start_again", "year", first=str(year - 1), second=str(year))
    return [f"{year - (bare[text] in earlier)} {bare[text]}" if text in bare else text for text in texts]


def _turns_of_year(weeks: set[Week]) -> dict[Week, Week]:
    """A table made with each date's calendar year files the first days of January under that year's last week."""
    moves = {}
    for year in sorted({year for year, _ in weeks}):
        numbers = sorted(number for own, number in weeks if own == year)
        first, last = epi_week(f"{year}-01-01"), epi_week(f"{year}-12-31")
        alone = numbers[:-1] == list(range(1, len(numbers))) and len(numbers) + APART <= numbers[-1]
        if numbers[-1] == 53 == weeks_in_year(year - 1) or (first == (year - 1, numbers[-1]) and alone):
            moves[year, numbers[-1]] = (year - 1, numbers[-1])
        alone = numbers[0] == 1 and min(numbers[1:], default=53) > APART and (np.diff(numbers[1:]) == 1).all()
        if last == (year + 1, 1) and last in weeks and alone:  # and the last of December under its first
            moves[year, 1] = last
    return moves
