"""Provides the emulated Pico's MicroPython image: MICROPYTHON_UF2, or the official release."""

import logging
import os
from pathlib import Path

from standoff_host.base.cache import cache_folder
from standoff_host.base.errors import UserError, require_extra

IMAGE_URL = "https://micropython.org/resources/firmware/RPI_PICO-20250415-v1.25.0.uf2"
IMAGE_SHA256 = "e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864"
_DOWNLOAD_TIMEOUT_S = 10
_UF2_MAGIC = b"UF2\nWQ]\x9e"
_UF2_BLOCK_SIZE = 512
_UF2_BLOCK_COUNT_FIELD = slice(24, 28)
_log = logging.getLogger(__name__)


def get_cached_path() -> Path:
    return cache_folder() / "RPI_PICO-v1.25.0.uf2"


def get_install_hint() -> str:
    return (
        f"save {IMAGE_URL} and set MICROPYTHON_UF2 to its path,"
        " or build an image on Debian with `make pico-image`"
    )


def find() -> Path | None:
    """Returns the image's path, or None if MICROPYTHON_UF2 is unset and the download fails."""
    if configured_path := os.environ.get("MICROPYTHON_UF2"):
        if not _is_complete_uf2(Path(configured_path)):
            raise UserError(
                f"MICROPYTHON_UF2 names {configured_path}, which is not a UF2 image;"
                f" unset it, or have it name a copy of {IMAGE_URL}"
            )
        return Path(configured_path)
    try:
        return _fetch_official_image()
    except (OSError, ValueError) as error:  # pooch raises ValueError for a checksum mismatch
        _log.warning("Downloading %s failed: %s", IMAGE_URL, error)
        return None


def require() -> Path:
    if image := find():
        return image
    raise UserError(f"the emulator has no MicroPython image; {get_install_hint()}")


def _fetch_official_image() -> Path:
    """Downloads the image, unless the cache has a copy that matches IMAGE_SHA256."""
    require_extra("chip", "the emulated Pico", "pooch")
    import pooch

    path = get_cached_path()
    downloader = pooch.HTTPDownloader(timeout=_DOWNLOAD_TIMEOUT_S)
    pooch.retrieve(IMAGE_URL, IMAGE_SHA256, path.name, path.parent, downloader=downloader)
    return path


def _is_complete_uf2(path: Path) -> bool:
    """Checks the magic number, and the file size against the first header's block count."""
    try:
        data = path.read_bytes()
    except OSError:
        return False
    block_count = int.from_bytes(data[_UF2_BLOCK_COUNT_FIELD], "little")
    return data.startswith(_UF2_MAGIC) and len(data) == block_count * _UF2_BLOCK_SIZE
