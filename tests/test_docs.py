"""The examples in the README, the docs and scripts/, and the output that two pages show."""

import doctest
import inspect
import json
import os
import re
import runpy
import shlex
import subprocess
import sys
from typing import get_type_hints

import pytest
from helpers import ROOT

import maqap_deap as mq
from maqap_deap.cli import app

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "data" / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
]
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


# Code, and the output that the page shows right after it, if any.
CODE = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)
WITH_REAL_OUTPUT = ("README.md", "tutorial.md")


def run_afresh(examples, folder, *flags):
    """In a process of their own, where no earlier import can hide a missing one."""
    command = [sys.executable, ROOT / "tests/run_examples.py", *flags]
    done = subprocess.run(
        command, cwd=folder, input=json.dumps(examples), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def words_without_times(output):
    """The column s/run differs from one machine to the next."""
    lines, end = output.splitlines(), None
    for number, line in enumerate(lines):
        if end and line:
            lines[number] = line[: end - len("s/run")] + line[end:]
        else:
            end = line.index("s/run") + len("s/run") if "s/run" in line else None
    return " ".join(lines).split()


def examples(page, language):
    return [code for kind, code in EXAMPLE.findall(page.read_text()) if kind == language]


def commands(page):
    lines = "".join(examples(page, "sh")).replace("\\\n", "").splitlines()
    # The other two that the README gives are running this test.
    return [
        shlex.split(x, comments=True) for x in lines if not x.startswith(("scripts/test", "pip"))
    ]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text())], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path):
    for folder in ("data", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    blocks, lines = CODE.findall(page.read_text()), commands(page)
    assert all(program.endswith("maqap") for program, *_ in lines)
    real = page.name in WITH_REAL_OUTPUT and page.parent.name != "data"
    to_run = [code for code, _ in blocks] + [arguments for _, *arguments in lines]
    outputs = run_afresh(to_run, tmp_path, *["--real-budgets"] * real)
    assert not blocks or any(outputs[: len(blocks)])
    assert all(outputs[len(blocks) :])
    for (_, shown), output in zip(blocks if real else [], outputs, strict=False):
        assert words_without_times(output) == words_without_times(shown)


def test_every_command_has_an_example_that_runs():
    shown = {words[1] for page in PAGES for words in commands(page)}
    assert shown == {command.callback.__name__ for command in app.registered_commands} | {
        "--version"
    }


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda s: s.name)
def test_example_scripts(script, tmp_path):
    code = f"import runpy; runpy.run_path({str(script)!r}, run_name='__main__')"
    assert run_afresh([code], tmp_path)[0].count("\n") > 3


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
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", x).replace(" ", "-") for x in headings]


def test_the_papers_tables_follow_from_its_scores(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["paper_tables.py"])
    runpy.run_path(ROOT / "scripts/paper_tables.py", run_name="__main__")
    tables = re.findall(r"^(?:\|.*\n)+", capsys.readouterr().out, re.MULTILINE)
    page = (ROOT / "docs/paper.md").read_text()
    assert len(tables) == 5
    assert [table for table in tables if table not in page] == []


def documented():
    """Each name and each member that the reference shows."""
    page = (ROOT / "docs/reference.md").read_text()
    for name, members in re.findall(r":: (\w+)\n(?: +:members: (.*))?", page)[1:]:
        yield name, getattr(mq, name)
        for member in filter(None, members.split(", ")):
            yield f"{name}.{member}", getattr(getattr(mq, name), member)


DOCUMENTED = dict(documented())


def test_the_reference_shows_every_export():
    assert {name for name in DOCUMENTED if "." not in name} == set(mq.__all__)


@pytest.mark.parametrize("name", [name for name, x in DOCUMENTED.items() if inspect.isfunction(x)])
def test_a_public_function_explains_its_arguments_and_its_result(name):
    text, signature = inspect.getdoc(DOCUMENTED[name]), inspect.signature(DOCUMENTED[name])
    assert [
        each for each in signature.parameters if each != "self" and f"{each}:" not in text
    ] == []
    assert signature.return_annotation in (None, "None") or "Returns:" in text


@pytest.mark.parametrize("name", [name for name, x in DOCUMENTED.items() if ">>>" in x.__doc__])
def test_a_docstrings_example_is_true(name, inline_workers, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    known = {each: getattr(mq, each) for each in mq.__all__} | {"mq": mq}
    example = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__, known, name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


def test_the_annotations_of_each_public_function_resolve():
    functions = filter(inspect.isfunction, (getattr(mq, name) for name in mq.__all__))
    hints = {function.__name__: get_type_hints(function) for function in functions}
    assert hints["compare"]["return"] is mq.Study
