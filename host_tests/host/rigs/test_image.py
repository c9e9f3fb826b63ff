"""Tests the download of the Pico image against an HTTP server on loopback."""

import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from standoff_host.base.errors import UserError
from standoff_host.rigs.chip import image as pico_image

ONE_BLOCK_UF2 = (b"UF2\nWQ]\x9e" + bytes(16) + (1).to_bytes(4, "little")).ljust(512, b"\0")


@pytest.fixture
def served_file(tmp_path, monkeypatch):
    """Serves ONE_BLOCK_UF2 as the official image, and yields the file that the server reads."""
    path = tmp_path / "served.uf2"
    path.write_bytes(ONE_BLOCK_UF2)
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.delenv("MICROPYTHON_UF2", raising=False)
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        url = f"http://127.0.0.1:{server.server_port}/{path.name}"
        monkeypatch.setattr(pico_image, "IMAGE_URL", url)
        monkeypatch.setattr(pico_image, "IMAGE_SHA256", hashlib.sha256(ONE_BLOCK_UF2).hexdigest())
        yield path
        server.shutdown()


def test_image_is_downloaded_once_and_then_read_from_the_cache(served_file, tmp_path):
    path = pico_image.require()
    assert path.read_bytes() == ONE_BLOCK_UF2 and path.is_relative_to(tmp_path / "cache")
    served_file.unlink()
    assert pico_image.require() == path


def test_corrupt_cached_image_is_downloaded_again(served_file):
    pico_image.require().write_bytes(ONE_BLOCK_UF2[:100])
    assert pico_image.require().read_bytes() == ONE_BLOCK_UF2


def test_download_with_wrong_checksum_is_discarded(served_file, caplog):
    served_file.write_bytes(ONE_BLOCK_UF2[:-1] + b"\1")
    assert pico_image.find() is None and "SHA256" in caplog.text
    assert list(pico_image.get_cached_path().parent.iterdir()) == []


def test_failed_download_reports_how_to_get_an_image(served_file):
    served_file.unlink()
    with pytest.raises(UserError, match="MICROPYTHON_UF2.*make pico-image"):
        pico_image.require()


def test_configured_image_is_used_without_a_download(served_file, monkeypatch):
    monkeypatch.setenv("MICROPYTHON_UF2", str(served_file))
    assert pico_image.require() == served_file and not pico_image.get_cached_path().exists()


@pytest.mark.parametrize("content", [b"", b"<html>".ljust(512), ONE_BLOCK_UF2[:-1]])
def test_configured_file_that_is_not_a_complete_uf2_is_rejected(served_file, monkeypatch, content):
    served_file.write_bytes(content)
    monkeypatch.setenv("MICROPYTHON_UF2", str(served_file))
    with pytest.raises(UserError, match="not a UF2 image"):
        pico_image.find()


@pytest.mark.slow
def test_demo_without_an_image_runs_on_the_host_and_prints_the_hint(
    served_file, standoff, tmp_path
):
    served_file.unlink()
    code, output, _ = standoff("demo", "--plot", tmp_path / "demo.png")
    assert code == 0 and "runs on the host" in output and "BRAKE  seen" in output
    assert "make pico-image" in output
