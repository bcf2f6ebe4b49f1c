"""The manual's commands and examples work as they are printed."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from surto.config.load import load_config
from surto.support.home import HOME

PAGES = [*HOME.glob("README*.md"), *sorted((HOME / "docs").glob("*.md")), HOME / "results/README.md"]


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", (HOME / page).read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, text) for language, text in found if language in languages]


def script(page):
    """The page's commands, and the files that it tells the reader to write, which open with their name."""
    for language, text in blocks(page, "sh", "yaml"):
        if language == "sh":
            yield text
        elif named := re.match(r"# (\S+\.yaml)(, continued)?\n", text):
            yield f"cat {'>>' if named[2] else '>'} {named[1]} <<'END'\n{text}END\n"


def follow(project, commands):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", "".join(commands)],
        cwd=project.folder,
        env=project.environment | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_readme_leads_to_its_reports_and_a_bulletin(new, shared):
    (new.folder / ".venv").symlink_to(sys.prefix)
    shutil.copy(HOME / "Makefile", new.folder)
    new.environment |= {"MAKEFLAGS": "", "ARGS": ""}  # those of `make test`
    for file in ("tabnet/dengue_mun2024.csv", "ibge/estimativa_dou_2025.xls"):
        (new.folder / Path(file).name).symlink_to(shared / "data" / file)
    # The environment is the one that runs this test, so make must not build it again.
    said = follow(new, ['make() { command make --old-file=.venv/.run "$@"; }\n', *script("README.md")])
    assert re.findall(r"(\d) fitted, (\d) skipped, 0 failed", said) == [("4", "1"), ("1", "0")]
    assert new.statuses() == {"3106200": "ok"}
    assert len(list(new.results.glob("bulletins/3106200-2024-*.pdf"))) == 1


@pytest.mark.parametrize("english", ["README.md", "docs/tutorial.md"])
def test_the_portuguese_page_has_the_same_commands_links_and_figures(english):
    def essence(page):
        text = (HOME / page).read_text("utf-8").replace(".pt.md", ".md")
        commands = [line.partition("#")[0].strip() for block in script(page) for line in block.splitlines()]
        numbers = [re.sub("[.,]", "", number) for number in re.findall(r"\d[\d.,]*", text)]
        return commands, re.findall(r"\]\((.*?)\)", text), numbers

    assert essence(english.replace(".md", ".pt.md")) == essence(english)


def test_the_tutorial(new):
    assert "relative_wis" in follow(new, script("docs/tutorial.md"))
    week = new.folder / "first-run/semana/results"
    assert 'href="../9900200/report.html"' in (week / "regions/health-99002/report.html").read_text("utf-8")
    assert sorted(path.suffix for path in week.glob("bulletins/ZZ-*-pt.*")) == [".docx", ".pdf", ".xlsx"]
    town = new.folder / "first-run/results/regions/9900101"
    assert "Contacts halved,icu_full" in (town / "seiihurd/scenarios.csv").read_text("utf-8")
    assert 'lang="pt' in (town / "report.html").read_text("utf-8")


def test_the_example_of_the_api(monkeypatch, capsys):
    monkeypatch.chdir(HOME)
    [(_, code)] = blocks("docs/api.md", "python")
    exec(code, {})
    assert "Name: R0" in capsys.readouterr().out


@pytest.mark.parametrize("page", ["breakdown", "data", "groups", "methods", "operations", "reports"])
def test_the_examples_of_configs_are_valid(page, tmp_path):
    examples = blocks(f"docs/{page}.md", "yaml")
    assert examples
    for _, text in examples:
        needs = "" if re.match("sources|simulations", text) else "sources: [cases.csv]\n"
        needs += "models: [seiihurd, seairpdq]\n" * text.startswith("capacity")
        (tmp_path / "config.yaml").write_text(needs + text, "utf-8")
        load_config(tmp_path / "config.yaml")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(HOME)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor
