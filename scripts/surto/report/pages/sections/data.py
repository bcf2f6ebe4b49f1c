"""The data as reported and as cleaned, with every repair."""

from collections.abc import Sequence

from surto.data.series import BEDS, COUNTS
from surto.report.figures.charts.figure import Figure, time_figure
from surto.report.figures.charts.layers import Bars, Dots, Layer, Level, Line, Rug
from surto.report.pages.blocks import Block, Figures, Notice, Section, Table, Text
from surto.report.pages.sections.guesses import guess_blocks
from surto.report.text import Wording
from surto.results.curve import Curve
from surto.results.region_result import OBSERVED, RegionResult
from surto.results.schemas import RepairRow
from surto.support.messages import Severity

LISTED_REPAIRS = 30
LANES = {  # kinds of repair that are alike share a colour and a lane
    "green": ("gap", "zeros", "blank", "pending"),
    "purple": ("revision", "outlier", "restart", "opening_total"),
    "orange": ("outage", "holiday"),
    "vermilion": ("dump", "catch_up"),
}


def data_section(region: RegionResult, t: Wording) -> Section:
    figures = [_figure(region, series, t) for series in OBSERVED if region.observed(series)]
    notes = [note for note in region.about.notes if note.severity is not Severity.UNDERCOUNT]  # see ledger_section
    blocks: list[Block] = [(Notice if note.is_warning else Text)(t.say(note)) for note in notes]
    if figures:
        blocks += [Figures(figures[:1], "wide"), Figures(figures[1:]), _repairs(region, t)]
    return Section(t("data.title"), [*blocks, *guess_blocks(region.guesses, t)], "data")


def unit(series: str, step: int, t: Wording) -> str:
    """What the vertical axis of a series counts."""
    if series in COUNTS:
        return t("unit.weekly" if step == 7 else "unit.daily", series=series)
    return t("unit.beds" if series in BEDS else "unit.rt" if series == "rt" else "unit.people")


def capacity_level(capacity: float | None, t: Wording) -> list[Layer]:
    return [Level(t("legend.capacity", beds=capacity), capacity)] if capacity else []


def _figure(region: RegionResult, series: str, t: Wording) -> Figure:
    column, cleaned = OBSERVED[series], region.observed(series)
    layers: list[Layer] = [Bars(t("legend.cleaned"), "sky", cleaned, region.step)]
    if region.step == 1 and series in COUNTS:
        layers.append(Line(t("legend.average"), "blue", region.observed(f"{column}_7d")))
    both = zip(region.series, region.observed(f"raw_{column}").y, cleaned.y, strict=True)
    changed = [row for row, raw, value in both if abs(raw - value) >= 0.5]
    layers.append(Dots(t("legend.raw"), "ink", Curve.of(changed, f"raw_{column}")))
    weights = region.observed(f"weight_{series}").y if series in COUNTS else ()
    imputed = [region.series[at] for at, weight in enumerate(weights) if weight < 1]
    layers.append(Dots(t("data.regular"), "vermilion", Curve.of(imputed, f"regular_{series}"), square=True))
    layers += _rugs([row for row in region.repairs if row.series == series], t)
    layers += capacity_level(region.summary.capacity.get(series), t)
    highest = max(cleaned.heights())
    limits = (0, 1.5 * highest or 1)  # one dump or revision must not flatten the rest
    return time_figure(t.title(series), unit(series, region.step, t), "series.csv", layers, t, limits=limits)


def _rugs(repairs: Sequence[RepairRow], t: Wording) -> list[Rug]:
    rugs: list[Rug] = []
    for colour, kinds in LANES.items():
        if rows := [row for row in repairs if row.kind in kinds]:
            found = [kind for kind in kinds if any(row.kind == kind for row in rows)]
            label = "; ".join([t.title(found[0]), *map(t.term, found[1:])])
            rugs.append(Rug(label, colour, [(row.start.toordinal(), row.end.toordinal()) for row in rows], len(rugs)))
    return rugs


def _repairs(region: RegionResult, t: Wording) -> Block:
    if not region.repairs:
        return Text(t("data.no_repairs"))
    latest = sorted(region.repairs, key=lambda row: row.end, reverse=True)[:LISTED_REPAIRS]
    header = [t("data.kind"), t("column.series"), t("column.from"), t("column.to"), t("data.amount")]
    rows = [
        [t.title(row.kind), t.term(row.series), t.date(row.start), t.date(row.end), t.count(row.amount)]
        for row in latest
    ]
    blocks: list[Block] = [Text(t("data.how"))]
    if len(latest) < len(region.repairs):
        blocks.append(Text(t("data.latest", count=len(latest))))
    blocks.append(Table(header, rows, "repairs.csv", words=4))
    return Section(t("data.repairs", count=len(region.repairs)), blocks, folded=True)
