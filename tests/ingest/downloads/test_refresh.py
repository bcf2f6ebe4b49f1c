"""What a refresh keeps and what it takes, with synthetic counts."""

import hashlib
import json
from datetime import date, timedelta

import pytest

from surto.ingest.downloads import acceptance as trial
from surto.ingest.downloads import transfer
from surto.ingest.downloads.lost_data import extents
from surto.ingest.downloads.refresh import refresh_sources
from surto.ingest.locate import NoCopy
from surto.ingest.publishers import Scope
from surto.ingest.selection import select
from surto.ingest.source import Source


def table(days=range(120), regions=("BA", "SE"), cases=lambda region, day: 20 + day % 7, deaths=1, population=10**6):
    rows = [
        f"{date(2024, 1, 1) + timedelta(day)},{region},{cases(region, day)},{deaths},{population}\n"
        for region in regions
        for day in days
    ]
    return "".join(["date,region,new_cases,new_deaths,population\n", *rows]).encode()


OLD, NEW = table(), table(range(121))


@pytest.fixture
def refresh(server, tmp_path):
    """Gives what was found of each path, after the server has been given these bodies."""

    def refresh(*bodies, regions=("BR/*",), data_dir=None, **keys):
        server.files = {f"/{at}.csv": body for at, body in enumerate(bodies)}
        sources = [Source(server.url + path, **keys) for path in server.files]
        scope, folder = Scope(date(2024, 6, 1)), tmp_path / "downloads"
        found = refresh_sources(sources, scope, data_dir, folder, lambda new: extents(select(new, regions).series))
        assert not list(tmp_path.rglob("*.part"))
        return [each for [each] in found] if len(bodies) > 1 else found[0][0]

    return refresh


def content(found):
    return found.file.path.read_bytes()


def test_a_file_is_fetched_again_only_when_it_has_changed(server, refresh):
    first = refresh(OLD)
    assert (content(first), first.address, first.outage) == (OLD, f"{server.url}/0.csv", None)
    assert refresh(OLD) == first
    assert content(refresh(NEW)) == NEW
    assert server.answers == [200, 304, 200]


@pytest.mark.parametrize(
    ("body", "regions", "code"),
    [
        (b"<html>Em manutencao</html>", ["BA"], "unusable"),
        (table(cases=lambda *_: "erro"), ["BA"], "lacks_region"),
        (table(cases=lambda *_: "erro", deaths="erro"), ["BA"], "unusable"),
        (table(range(0)), ["BA"], "unusable"),
        (table(regions=["SE", "AL"]), ["BA"], "unusable"),
        (table(regions=["SE", "AL"]), ["BR/*"], "lacks_region"),
        (table(cases=lambda region, day: 20 * (region == "SE")), ["BR/*"], "lacks_region"),
        (table(range(60)), ["BA"], "ends_earlier"),
        (table(range(119)), ["BR/*"], "ends_earlier"),
        (table(cases=lambda region, day: "" if region == "SE" and day > 90 else 20), ["BR/*"], "ends_earlier"),
        (table(range(31, 121)), ["BA"], "lacks_month"),
        (table(cases=lambda region, day: 20 * (not 31 <= day < 60)), ["BA"], "lacks_month"),
        (table(cases=lambda *_: 5), ["BA"], "lacks_cases"),
        (table(deaths=""), ["BA"], "lacks_series"),
        (table(population=""), ["BA"], "lacks_population"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_serves_worse_leaves_the_copy(server, refresh, body, regions, code):
    refresh(OLD, regions=regions)
    found = refresh(body, regions=regions)
    assert content(found) == OLD
    assert found.outage.code == f"download_{code}"
    server.faults = [503] * transfer.ATTEMPTS
    assert content(refresh(body, regions=regions)) == OLD
    found = refresh(NEW, regions=regions)
    assert (content(found), found.outage) == (NEW, None)


@pytest.mark.parametrize(
    "body",
    [table(cases=lambda region, day: 15), table(regions=["BA", "SE", "AL"]), table(regions=["BA"], days=range(130))],
    ids=["revised down", "a region more", "without a region that is not run"],
)
def test_a_revision_is_taken(refresh, body):
    refresh(OLD, regions=["BA"])
    assert content(refresh(body, regions=["BA"])) == body


def test_the_user_can_accept_a_shorter_file_but_no_other(refresh):
    refresh(OLD)
    held = refresh(short := table(range(60))).held
    assert held == hashlib.sha256(short).hexdigest()
    assert content(refresh(table(range(59)), accept=[held[:12]])) == OLD
    assert content(refresh(short, accept=[held[:12]])) == short
    page = b"<html>Em manutencao</html>"
    assert content(refresh(page, accept=[hashlib.sha256(page).hexdigest()])) == short


@pytest.mark.parametrize("body", [OLD[:-31], NEW[:-2]], ids=["shorter", "within a line"])
def test_a_body_of_no_stated_length_is_doubted(server, refresh, body):
    refresh(OLD)
    server.faults = [b"HTTP/1.0 200 OK\r\n\r\n" + body]
    found = refresh(NEW)
    assert (content(found), found.outage.code) == (OLD, "download_seems_cut_off")
    server.faults = [b"HTTP/1.0 200 OK\r\n\r\n" + NEW]
    assert content(refresh(NEW)) == NEW


def test_a_longer_file_that_stops_within_a_row_leaves_the_copy(refresh):
    old, new = (body.replace(b"new_cases,new_deaths", b"Casos novos,Obitos novos") for body in (OLD, NEW))
    refresh(old)
    found = refresh(new + b"2024-05-01,SE,2")
    assert content(found) == old
    assert found.outage.code == "download_stops_in_row"


def test_one_bad_file_does_not_hold_back_the_others(refresh):
    states = ["BA", "SE", "AL", "PE", "PB"]
    refresh(*(old := [table(regions=[state]) for state in states]))
    new = [table(range(60 if state == "PE" else 121), [state]) for state in states]
    found = refresh(*new)
    assert list(map(content, found)) == [*new[:3], old[3], new[4]]
    assert [each.outage is None for each in found] == [True, True, True, False, True]


def test_many_bad_files_take_few_trials(refresh, monkeypatch):
    monkeypatch.setattr(trial, "MAX_TRIALS", 2)
    states = ["BA", "SE", "AL", "PE", "PB"]
    refresh(*(old := [table(regions=[state]) for state in states]))
    found = refresh(*(table(range(60), [state]) for state in states))
    assert list(map(content, found)) == old
    assert all(each.outage for each in found)


def test_rows_may_move_from_one_file_to_another(refresh):
    refresh(table(range(30)), table(range(30, 120)))
    new = [table(range(91)), table(range(91, 121))]
    assert list(map(content, refresh(*new))) == new


def test_a_copy_that_does_not_serve_gives_way_to_one_that_does(refresh):
    refresh(OLD, regions=["AL"])
    assert content(refresh(wider := table(regions=["AL"]), regions=["AL"])) == wider


def test_a_slip_in_the_config_costs_no_copy(refresh):
    refresh(OLD)
    assert content(refresh(table(range(10)), regions=["Bahea"])) == OLD


def test_a_first_file_must_be_readable(refresh, tmp_path):
    with pytest.raises(NoCopy) as error:
        refresh(b"<html>Em manutencao</html>")
    assert "web page" in error.value.reason.arguments["text"]
    assert not list((tmp_path / "downloads").iterdir())


def test_the_data_folder_is_searched_first(server, refresh, tmp_path):
    (tmp_path / "data/deep").mkdir(parents=True)
    (tmp_path / "data/deep/0.csv").write_bytes(NEW)
    assert content(refresh(OLD, data_dir=tmp_path / "data")) == NEW
    assert not server.requests


@pytest.mark.parametrize("record", ["whole", "damaged", "lost"])
def test_a_copy_stored_by_the_first_release_is_used(server, refresh, tmp_path, record):
    address, digest = f"{server.url}/0.csv", hashlib.sha256(OLD).hexdigest()
    (folder := tmp_path / "downloads").mkdir()
    (path := folder / f"{hashlib.sha256(address.encode()).hexdigest()[:12]}-0.csv").write_bytes(OLD)
    known = {"sha256": digest, "retrieved": "2024-05-01T09:30:00+00:00", "address": address}
    text = json.dumps({"format": 1, **known, "validators": {"ETag": digest}})
    if record != "lost":
        path.with_suffix(".csv.json").write_text(text if record == "whole" else text[:30])
    server.faults = [404]
    assert content(refresh(NEW)) == OLD
    if record == "whole":
        assert (refresh(OLD).retrieved, server.answers[-1]) == (known["retrieved"], 304)
