"""`region_tables: false` takes each region's tables out of what is published, and changes nothing else."""

import re

TOWN = "9900101"


def shown(project):
    """The page's text and drawings, without the lines that link to tables."""
    page = (project.results / "regions" / TOWN / "report.html").read_text("utf-8")
    return re.sub(r'<p class="source">.*?</p>|\n', "", page)


def test_the_tables_of_regions_can_be_turned_off_and_on_again(done):
    folder, page = done.results / "regions" / TOWN, shown(done)
    history = (folder / "forecast_history.csv").read_bytes()
    (folder / "forecast_history.csv").unlink()

    done.config["region_tables"] = False
    done.run()
    assert done.tables() == {name: table for name, table in done.first_tables.items() if "regions" not in name}
    assert (folder / "forecast_history.csv").read_bytes() == history
    assert shown(done) == page
    assert not re.findall(r'href="[^"]*\.csv"', (folder / "report.html").read_text("utf-8"))
    assert done.run().tasks == set()
    done.call("bulletin", TOWN)

    done.config["region_tables"] = True
    done.run()
    assert done.tables() == done.first_tables
    assert not list(done.results.glob("work/regions/*/tables/**/*.gz"))
