"""A sensor with one fixed beam."""

from standoff_host.devices.mount import BeamFan, Mount

_RAY_COUNT = 7  # across the cone


class NarrowBeam:
    """Gives the nearest echo within its cone, in the form that `peripherals` takes."""

    def __init__(self, mount: Mount) -> None:
        self._optics = mount.optics
        width_deg = mount.figures.beam_deg
        self._fan = BeamFan(_RAY_COUNT, -width_deg / 2, width_deg / (_RAY_COUNT - 1))

    def range_mm(self) -> int:
        ranges = self._optics.measure(self._fan).tolist()
        return round(1000 * float(min(filter(None, ranges), default=0)))

    def bytes_until(self, time: float) -> bytes:
        return self.range_mm().to_bytes(2, "little")
