"""The commands, programs and TOML blocks of the release's manual still run."""

import tomllib

import pytest

from released.v0_2_0 import FIXTURE_DIRECTORY, load_fixture
from standoff_host import profile
from support import manual, manual_blocks


def get_page_parameters(kind):
    """A page whose blocks are unchanged is `long`, as project/test_manual_blocks.py runs them."""
    return [
        pytest.param(
            blocks,
            id=page,
            marks=pytest.mark.long
            if page in manual.PAGES and manual.blocks(page, kind) == blocks
            else pytest.mark.slow,
        )
        for page, blocks in load_fixture(f"manual_{kind}").items()
    ]


@pytest.mark.parametrize("blocks", get_page_parameters("sh"))
def test_commands_run_in_order(standoff, request, tmp_path, monkeypatch, blocks):
    monkeypatch.chdir(tmp_path)
    manual_blocks.check_script("".join(blocks), standoff, request)


@pytest.mark.parametrize("blocks", get_page_parameters("python"))
def test_programs_run(capsys, blocks):
    for code in blocks:
        exec(code, {"__name__": "__main__"})
        assert capsys.readouterr().out


@pytest.mark.slow
def test_example_scenario_arrives(standoff, tmp_path):
    (text,) = load_fixture("manual_toml")["simulator.md"]
    (tmp_path / "example.toml").write_text(text, encoding="utf-8")
    assert "Arrived" in standoff("sim", tmp_path / "example.toml")[1]


@pytest.mark.parametrize("page", ["footprint.md", "profile.md", "rc.md"])
def test_profile_fragment_applies_to_the_stored_profile(page):
    (text,) = load_fixture("manual_toml")[page]
    original = profile.load(FIXTURE_DIRECTORY / "boards" / "pico-everyday.toml")
    changes = manual_blocks.get_profile_changes(page, tomllib.loads(text))
    assert profile.changed(original, changes) != original
