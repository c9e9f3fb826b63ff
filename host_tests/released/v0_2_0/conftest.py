import pytest

from released.v0_2_0 import copy_stored_files


@pytest.fixture
def stored_directory(tmp_path, monkeypatch):
    """Makes a copy of the release's stored files the working directory."""
    copy_stored_files(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path
