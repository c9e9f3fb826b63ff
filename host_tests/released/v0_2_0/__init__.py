"""The public interfaces and stored files of release 0.2.0 (commit 69df204).

Never edit `fixtures/`. It pins no verdict, speed or distance of a profile with the everyday rule.
"""

import gzip
import json
import shutil
from pathlib import Path

FIXTURE_DIRECTORY = Path(__file__).with_name("fixtures")


def load_fixture(name):
    return json.loads((FIXTURE_DIRECTORY / f"{name}.json").read_text(encoding="utf-8"))


def copy_stored_files(output_directory):
    """Copies the fixtures to `output_directory`, and decompresses the recordings."""
    shutil.copytree(FIXTURE_DIRECTORY, output_directory, dirs_exist_ok=True)
    for path in output_directory.glob("*.mcap.gz"):
        path.with_suffix("").write_bytes(gzip.decompress(path.read_bytes()))
