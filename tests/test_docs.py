"""Runs every Python and console example in the README and the docs, a page at a time."""

import re
import shlex

import pytest

from dbunderpin._cli import main
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"^```(python|console|toml)([^\n]*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
LINK = re.compile(r"\]\((?!https?:)([^)#]+)[^)]*\)")


def name(page):
    return page.relative_to(ROOT).as_posix()


def run_console(block, capsys, monkeypatch):
    """Each line shown after a command must be in its output. A line of dots stands for more."""
    for exchange in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, *shown = exchange.replace("\\\n", " ").splitlines()
        program, *arguments = shlex.split(command, comments=True)
        if program == "cd":
            monkeypatch.chdir(*arguments)
            continue
        assert program == "dbunderpin"
        capsys.readouterr()
        assert main(arguments) == 0, command
        printed = " ".join("".join(capsys.readouterr()).split())
        for line in shown:
            assert " ".join(line.split()).removesuffix("...") in printed, command


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text("utf-8"))], ids=name
)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setenv("COLUMNS", "80")
    names = {}
    for language, title, block in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "console":
            run_console(block, capsys, monkeypatch)
        elif language == "python":
            exec(compile(block, name(page), "exec"), names)
        elif file := re.search(r'title="(.+)"', title):
            (tmp_path / file[1]).write_text(block, "utf-8")


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    targets = LINK.findall(page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
