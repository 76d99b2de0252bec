"""The examples in the README, the docs and scripts/, on small budgets."""

import os
import re
import runpy
import shlex
import subprocess
import sys

import pandas as pd
import pytest
from deap import base, tools
from helpers import ROOT

import maqap_deap as mq
from maqap_deap.analysis.statistics import judge
from maqap_deap.cli import main
from maqap_deap.engine.budget import Budget

PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text())], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch, capsys, inline_workers):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Budget, "of", lambda evaluations, seconds: Budget(400, float("inf")))
    for folder in ("data", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    script = {"toolbox": base.Toolbox(), "tools": tools}  # what a DEAP user has already
    for language, code in EXAMPLE.findall(page.read_text()):
        if language == "python":
            exec(code, script)
            continue
        for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
            if program != "scripts/test":  # which is running
                with pytest.raises(SystemExit) as stop:
                    main(arguments)
                assert program.endswith("maqap") and stop.value.code == 0
    assert capsys.readouterr().out


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda s: s.name)
def test_example_scripts(script, capsys):
    runpy.run_path(script, run_name="__main__")
    assert "successes" in capsys.readouterr().out


def test_the_wrapper_runs_the_command_from_any_folder(tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/python").write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    (tmp_path / "bin/python").chmod(0o755)
    (tmp_path / "installed-.cfg").write_bytes((ROOT / "setup.cfg").read_bytes())
    environment = os.environ | {"MAQAP_VENV": str(tmp_path), "MAQAP_EXTRAS": ""}
    command = [ROOT / "scripts/maqap", "--help"]
    assert b"compare" in subprocess.check_output(command, env=environment, cwd=tmp_path)


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                assert f"# {anchor.replace('-', ' ')}\n" in re.sub(
                    "[.,]", "", target.read_text().lower()
                ), anchor


def test_the_papers_tables_follow_from_its_scores():
    page = (ROOT / "docs/paper.md").read_text()
    for stage, scores in pd.read_csv(ROOT / "docs/paper-scores.csv").groupby("stage"):
        for name, row in judge(scores, "igd_plus", method="paper").ranking.iterrows():
            assert re.search(rf"{stage} \| `{name}` \| {row['rank']:.2f} .* {row.decision} ", page)


def test_every_export_is_documented():
    reference = (ROOT / "docs/reference.md").read_text()
    assert all(getattr(mq, name) and f"`{name}" in reference for name in mq.__all__)
