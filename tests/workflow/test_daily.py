"""Ten mornings of a real series, from a server that has an outage and a revision among them."""

import csv
import hashlib
import io
import re
import shutil
import subprocess
from datetime import date, timedelta

import yaml

from surto.support.home import HOME

DAYS = [str(date(2020, 6, 10) + timedelta(days)) for days in range(10)]
OUTAGE, REVISION = DAYS[3], DAYS[6]
REVISED_BY = 3000  # more than a day's cases, so the total falls


def bulletin(rows, today):
    """The file as it stood on that day, and its last total."""
    known = [
        (row["date"], "BA", 14_930_424, int(row["totalCases"]) - REVISED_BY * (row["date"] >= REVISION), row["deaths"])
        for row in rows
        if row["date"] <= today
    ]
    text = io.StringIO()
    csv.writer(text).writerows([("date", "region", "population", "cumulative_cases", "cumulative_deaths"), *known])
    return text.getvalue().encode(), known[-1][3]


def test_ten_daily_refreshes(new, server, shared):
    with (shared / "data/wcota/cases-brazil-states.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["state"] == "BA"]
    new.config |= {"sources": [f"{server.url}/bahia.csv"], "regions": ["BA"]}
    page = new.results / "regions/BA/report.html"
    totals, said = {}, {}

    for today in DAYS:
        if today == OUTAGE:
            server.files["/bahia.csv"] = b"<!doctype html><html><body>Em manutencao</body></html>"
            tables = new.tables()
            run = new.run()
            assert run.tasks == {"BA/report", "index"}
            assert run.output.count("could not be refreshed") == 1
            assert "rule " not in run.output  # Snakemake's own log stays in its file
            assert new.tables() == tables
        else:
            server.files["/bahia.csv"], totals[today] = bulletin(rows, today)
            assert "BA/fit-seir" in new.run().tasks
            [summary] = new.rows("summary.csv")
            assert (summary["status"], summary["last_date"]) == ("ok", today)
            assert hashlib.sha256(server.files["/bahia.csv"]).hexdigest()[:12] in page.read_text()
            said[today] = summary["rt"]
        assert ("last good copy" in page.read_text()) == (today == OUTAGE)
        published = (new.results / "index.html").stat().st_mtime_ns
        assert all(path.stat().st_mtime_ns <= published for path in new.results.glob("regions/**/*.*"))

    history = new.rows("regions/BA/history.csv")
    assert {row["last_date"]: float(row["cumulative_cases"]) for row in history} == totals
    assert {row["last_date"]: row["rt"] for row in history} == said
    assert {row["reference_date"] for row in new.rows("regions/BA/forecast_history.csv")} == {
        "2020-06-06",
        "2020-06-13",
    }
    assert totals[REVISION] < totals[DAYS[5]]
    assert min(float(row["new_cases"] or 0) for row in new.rows("regions/BA/series.csv")) >= 0
    assert new.run().tasks == set()
    assert new.tables() == new.fresh_tables()


def test_the_github_recipe_keeps_history_and_copies_with_no_cache(new, server, tmp_path):
    def sh(script, folder):
        subprocess.run(["bash", "-ec", script], cwd=folder, check=True, capture_output=True)

    def morning(days):
        """In a fresh clone, as on a new runner."""
        rows = (f"{date(2020, 6, 1) + timedelta(day)},{200 + day}\n" for day in range(days))
        server.files["/bahia.csv"] = "".join(["date,new_cases\n", *rows]).encode()
        shutil.rmtree(new.folder)
        subprocess.run(["git", "clone", "--quiet", tmp_path / "origin", new.folder], check=True)
        output = new.run().output
        sh(keep, new.folder)
        return output

    recipe = yaml.safe_load(re.findall("```yaml\n(.*?)```", (HOME / "docs/daily.md").read_text("utf-8"), re.S)[-1])
    [keep] = [step["run"] for step in recipe["jobs"]["refresh"]["steps"] if "git push" in step.get("run", "")]
    sh("git init --bare origin && git clone origin first", tmp_path)
    shutil.copy(HOME / ".gitignore", tmp_path / "first")
    sh(
        "git add . && git -c user.name=Test -c user.email=test@example.org commit -m Start && git push",
        tmp_path / "first",
    )
    new.config = {"sources": [f"http://127.0.0.1:{server.server_port}/bahia.csv"], "regions": ["BA"]}

    morning(70)
    morning(71)
    said = morning(10)
    assert [row["last_date"] for row in new.rows("regions/BA/history.csv")] == ["2020-08-09", "2020-08-10"]
    line = f'accept: ["{hashlib.sha256(server.files["/bahia.csv"]).hexdigest()[:12]}"]'
    assert line in said
    for page in ("index.html", "regions/BA/report.html"):
        assert "where it had reached" in (new.results / page).read_text("utf-8")
