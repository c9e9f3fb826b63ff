"""The release's flags, JSON fields, reasons, make targets, extras and Python names still exist."""

import importlib
import json

import pytest

from released import lost_fields, surface
from released.v0_2_0 import interfaces, load_fixture
from standoff_host.cli import main
from support import manual


@pytest.mark.parametrize("command", load_fixture("flags"))
def test_flags_are_unchanged_and_no_new_flag_is_required(command):
    actual_flags = surface.flags(main._parser([command]), command)
    for name, expected in load_fixture("flags")[command].items():
        actual = actual_flags.pop(name)
        assert (actual["nargs"], actual["default"]) == (expected["nargs"], expected["default"]), (
            name
        )
        assert actual["required"] <= expected["required"], name
        assert not actual["choices"] or set(expected["choices"]) <= set(actual["choices"]), name
    assert [name for name, flag in actual_flags.items() if flag["required"]] == []


@pytest.mark.slow
@pytest.mark.parametrize("command", load_fixture("json_types"))
def test_json_fields_keep_their_types(standoff, stored_directory, command):
    code, output, errors = standoff(*command.split(), "--json")
    assert code == 0, errors
    assert (
        lost_fields(interfaces.get_output_types(output), load_fixture("json_types")[command]) == {}
    )


@pytest.mark.parametrize("command", load_fixture("manual_fields"))
def test_documented_json_fields_are_still_documented(command):
    """project/test_json_fields.py compares the current manual with each command's output."""
    assert set(load_fixture("manual_fields")[command]) <= manual.json_fields(command)


def test_reasons_keep_their_names_and_numbers(standoff):
    reasons = json.loads(standoff("explain", "--json")[1])
    actual = {reason["name"]: reason["number"] for reason in reasons}
    assert load_fixture("reasons").items() <= actual.items()


def test_make_targets_extras_and_launch_arguments_still_exist():
    actual, expected = interfaces.get_entry_points(manual.ROOT), load_fixture("entry_points")
    expected["extras"].remove("quick")  # a dependency of other extras that no page mentioned
    for kind, names in expected.items():
        assert set(names) <= set(actual[kind]), kind


@pytest.mark.parametrize("module", load_fixture("names"))
def test_public_names_keep_their_parameters_and_new_parameters_have_defaults(module):
    actual = surface.signatures(importlib.import_module(module))
    for name, expected in load_fixture("names")[module].items():
        assert actual[name][: len(expected)] == expected, name
        assert all("=" in added for added in actual[name][len(expected) :]), name
