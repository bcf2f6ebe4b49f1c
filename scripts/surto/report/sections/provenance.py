"""Where the results came from: sources and their credits, settings and versions."""

import json
from collections.abc import Mapping
from typing import Any

from surto.report.blocks import Block, Cell, Notice, Section, Table, Text
from surto.report.page import Context
from surto.report.text import Wording


def outages(context: Context, t: Wording) -> list[Notice]:
    return [
        Notice(t("notice.outage", name=source["name"], reason=t.say(source["outage"])))
        for source in context.get("sources") or []
        if source.get("outage")
    ]


def provenance_section(context: Context, t: Wording) -> Section:
    blocks: list[Block] = [_source(source, t) for source in context.get("sources") or []]
    if settings := context.get("settings"):
        rows = [[key, json.dumps(value, ensure_ascii=False, default=str)] for key, value in settings.items()]
        table = Table([t("sources.key"), t("sources.value")], rows, words=2)
        blocks.append(Section(t("sources.settings"), [table], folded=True))
    if versions := context.get("versions"):
        blocks.append(Text(t("sources.versions", versions=[f"{name} {number}" for name, number in versions.items()])))
    return Section(t("sources.title"), blocks, "sources")


def _source(source: Mapping[str, Any], t: Wording) -> Table:
    address = source.get("address") or ""
    facts: dict[str, str | Cell | None] = {
        "credit": t.pick(source.get("credit")),
        "address": address and Cell(address, link=address if address.startswith(("https://", "http://")) else ""),
        "retrieved": source.get("retrieved") and t.time(source["retrieved"]),
        "layout": source.get("layout"),
        "sha256": source.get("sha256"),
    }
    rows = [[t(f"sources.{key}"), fact] for key, fact in facts.items() if fact]
    return Table([t("sources.source"), source["name"]], rows, words=2)
