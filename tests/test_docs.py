import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.projects import ROOT, cli, query

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?:^`([^`\n]+)`\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def squeezed(text):
    return " ".join(text.split())


def follow(page, tmp_path):
    """Write its files and run its commands. Returns how many quotations of their output were found true."""
    printed, quotations = "", 0
    for file, language, body in BLOCK.findall((ROOT / "docs" / page).read_text(encoding="utf-8")):
        if file:
            (tmp_path / file).parent.mkdir(exist_ok=True)
            (tmp_path / file).write_text(body, encoding="utf-8")
        elif language == "sh":
            for line in body.splitlines():
                program, *words = shlex.split(line)
                if program == "cp":
                    for path in words[:-1]:
                        shutil.copy(path, words[-1])
                    continue
                result = cli(*words)
                assert result.exit_code == 0, result.output
                printed = result.output
        else:
            quotations += 1
            for line in body.splitlines():
                assert squeezed(line) in squeezed(printed)
    return quotations


@pytest.mark.slow
def test_the_trams_walk_through_runs_and_prints_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow("trams.md", tmp_path) == 8
    assert query(tmp_path / "city", "FROM cautions").is_empty()


def test_the_tutorial_runs_and_prints_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow("tutorial.md", tmp_path) == 3
    assert "Pumping rigs" in (tmp_path / "brief.html").read_text(encoding="utf-8")


def test_the_python_example_runs(tmp_path):
    assert cli("init", tmp_path / "parts", "--example", "module-size").exit_code == 0
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    code = next(body for _, language, body in BLOCK.findall(page) if language == "python")
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "Run 1: modules of 50 parts\n", done.stderr
    assert (tmp_path / "results.xlsx").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
