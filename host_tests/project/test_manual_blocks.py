"""What the manual shows is run, or else checked. docs/contributing.md has the convention."""

import re
import tomllib

import pytest

from standoff_host import profile
from standoff_host.cli import main
from support import manual, manual_blocks
from support.manual import PAGES, ROOT, blocks


def each(kind):
    return [
        pytest.param(page, body, id=f"{page}-{number}")
        for page in PAGES
        for number, body in enumerate(blocks(page, kind), 1)
    ]


def test_every_block_is_of_a_kind_that_is_checked_or_is_no_code():
    kinds = {kind for page in PAGES for kind, _ in manual.FENCED.findall(manual.text(page))}
    assert kinds <= {"sh", "console", "python", "toml", "text"}


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_a_pages_commands_run_in_order(standoff, request, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    manual_blocks.check_script("".join(blocks(page, "sh")), standoff, request)


def shown_commands(page):
    """Those of console blocks, of usage lines, and within sentences."""
    prose = manual.FENCED.sub("", manual.text(page))
    yield from re.findall(r"(?m)^\$ (.*)", "".join(blocks(page, "console")))
    yield from re.findall(r"(?m)^ {4,}(\w.*(?:\n +\[.*)*)", prose)
    yield from re.findall(r"`((?:standoff|make) [a-z][^`]*)`", prose)


@pytest.mark.parametrize("page", PAGES)
def test_the_flags_and_the_targets_that_a_page_shows_exist(standoff, page):
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    targets = " ".join(re.findall(r"(?m)^([\w -]+):", makefile)).split()
    for line in shown_commands(page):
        program, *words = re.split("#|--ros-args", line)[0].split()
        if program == "make":
            assert {word for word in words if "=" not in word} <= set(targets), line
        elif program == "standoff":
            assert words[0] in main._COMMANDS, line
            known = re.findall(r"--[\w-]+", standoff(words[0], "--help")[1])
            assert set(re.findall(r"--[\w-]+", " ".join(words))) <= set(known), line


STARTS = {"inline.md-1": "limit", "manoeuvres.md-1": "True", "library.md-2": "2 1"}


@pytest.mark.parametrize(
    ("page", "code"),
    [  # a simulated robot behind the client runs in real time
        pytest.param(*one.values, id=one.id, marks=[pytest.mark.long] * ("sim:" in one.values[1]))
        for one in each("python")
    ],
)
def test_each_program_runs(capsys, request, page, code):
    exec(code, {"__name__": "__main__"})
    printed = capsys.readouterr().out
    assert printed and printed.startswith(STARTS.get(request.node.callspec.id, ""))


@pytest.mark.parametrize(("page", "text"), each("toml"))
def test_each_toml_block_is_a_scenario_that_runs_or_fits_a_profile(standoff, tmp_path, page, text):
    values = tomllib.loads(text)
    if "duration" in values:
        (tmp_path / "own.toml").write_text(text, encoding="utf-8")
        assert "Arrived" in standoff("sim", tmp_path / "own.toml")[1]
    else:
        before = profile.load("pico-everyday")
        changes = manual_blocks.get_profile_changes(page, values)
        assert profile.changed(before, changes) != before
