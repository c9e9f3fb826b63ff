"""The sensors that a profile may name, with their vendors' figures."""

import math
from dataclasses import dataclass, replace

from standoff.drivers.triangulation import BINS


@dataclass(frozen=True)
class SensorModel:
    title: str
    driver: str  # names its module in the firmware's `drivers`, and its model in `devices`
    wires: tuple[str, ...]  # the keys of the pins that it needs
    least_range: float  # m; of anything nearer it reports nothing, or nonsense
    reach: float  # m
    least_latency: float  # s from when it measures until the driver gives the beam; 0.1 at most
    period: float  # s between two readings of one direction
    beam_deg: float  # the beam's width; for a lidar, the step between two beams
    rotates: bool = False
    turns_anticlockwise: bool = False  # when it is upright
    slowest_hz: float = 0  # at which its latency still holds, if that goes by the rate
    baud: int = 0  # for a UART
    motor_duty: float = 0  # at its motor pin, if it has one, until the driver has timed a turn
    motor_terminal: str = "MOTOCTL"
    tied_high: str = ""  # its pins that go to 3.3 V
    tied_low: str = ""
    least_angle_error_deg: float = 0
    sorting_error_deg: float = 0  # the part of that which `drivers/triangulation.py` adds
    range_error_share: float = 0  # if its error grows with the range

    @property
    def reading_life(self) -> float:
        """For how long a reading counts, when none is lost."""
        return (1.25 if self.rotates else 2) * self.period

    @property
    def output_step_deg(self) -> float:
        """The angle between two beams that the driver outputs: a bin's width, if it sorts them."""
        return 360 / BINS if self.sorting_error_deg else self.beam_deg

    @property
    def beams_a_second(self) -> float:
        return 360 / self.beam_deg / self.period

    def least_range_error(self, trusted_range: float) -> float:
        return math.ceil(round(1000 * self.range_error_share * trusted_range, 6)) / 1000


def _triangulating(title: str, driver: str, hz: float, beams_a_second: int) -> SensorModel:
    """No vendor gives the error of its angles. It is taken as the LD06's 2°, and the sorting's."""
    return SensorModel(
        title, driver, ("rx",), 0.12, 8, 0, 1 / hz, 360 * hz / beams_a_second,
        rotates=True, slowest_hz=4, baud=115_200, least_angle_error_deg=3, sorting_error_deg=1,
        range_error_share=0.035,
    )  # fmt: skip


_LD06 = SensorModel(
    "LDROBOT LD06", "ld06", ("rx",), 0.02, 12, 0.005, 0.1, 0.8,
    rotates=True, baud=230_400, tied_low="PWM",
)  # fmt: skip
# Its driver moves an echo by up to 10°.
_RPLIDAR = replace(
    _LD06, driver="rplidar", wires=("rx", "tx"), least_angle_error_deg=10, tied_low=""
)
_WITH_MOTOR = replace(
    _RPLIDAR, wires=("rx", "tx", "motor"), least_range=0.2, baud=115_200, beam_deg=1.8
)
_EXPRESS = replace(
    _triangulating("Slamtec RPLIDAR A2M8, express scan", "rplidar_express", 10, 4000),
    wires=("rx", "tx", "motor"), least_range=0.2, least_latency=0.034, motor_duty=0.41,
    range_error_share=0.02,
)  # fmt: skip
_XV11 = replace(
    _triangulating("Neato XV-11, with a motor controller of its own", "xv11", 5, 1800),
    least_range=0.15, reach=6, least_latency=0.015, turns_anticlockwise=True,
)  # fmt: skip
_TFMINI = SensorModel(
    "Benewake TFmini", "benewake", ("rx",), 0.3, 12, 0.012, 0.01, 3.6, baud=115_200
)

# fmt: off
SENSORS = {
    "ld06": _LD06,
    "ld19": replace(_LD06, title="LDROBOT LD19, D300 or D500"),
    "ld14p": replace(_triangulating("LDROBOT LD14P or D200", "ld14p", 6, 4000),
        least_range=0.1, reach=6, least_latency=0.017, baud=230_400, range_error_share=0.015),
    "lds-02": replace(_triangulating("TurtleBot3 LDS-02, or LDROBOT LD08", "lds02", 5, 2300),
        least_range=0.16, reach=6, least_latency=0.019, range_error_share=0.03),
    "ydlidar-x2": replace(_triangulating("YDLIDAR X2 or X2L", "ydlidar", 6, 3000),
        least_latency=0.032),
    "ydlidar-x4": replace(_triangulating("YDLIDAR X4", "ydlidar", 7, 5000),
        wires=("rx", "tx"), reach=10, least_latency=0.025, slowest_hz=5, baud=128_000,
        tied_high="DEV_EN and M_EN"),
    "xv11": replace(_XV11, title="Neato XV-11, its motor steered by the board",
        wires=("rx", "motor"), motor_duty=0.7,
        motor_terminal="motor transistor, with a pull-down and a flyback diode"),
    "xv11-regulated": _XV11,
    "rplidar-a1": replace(_WITH_MOTOR, title="Slamtec RPLIDAR A1",
        least_range=0.15, motor_duty=1, period=0.18, beam_deg=1.2),
    "rplidar-a1-express": replace(_EXPRESS, title="Slamtec RPLIDAR A1, express scan",
        least_range=0.15, motor_duty=1, period=0.18, beam_deg=0.5, least_latency=0.05),
    "rplidar-a2": replace(_WITH_MOTOR, title="Slamtec RPLIDAR A2M8", motor_duty=0.41),
    "rplidar-a2-express": _EXPRESS,
    "rplidar-a2m6": replace(_WITH_MOTOR, title="Slamtec RPLIDAR A2M5 or A2M6", motor_duty=0.6),
    "rplidar-a2m12": replace(_WITH_MOTOR, title="Slamtec RPLIDAR A2M12",
        motor_duty=0.6, baud=256_000, beam_deg=0.9),
    "rplidar-c1": replace(_RPLIDAR, title="Slamtec RPLIDAR C1",
        least_range=0.05, baud=460_800, beam_deg=0.72),
    "tf-luna": replace(_TFMINI, title="Benewake TF-Luna", least_range=0.2, reach=8, beam_deg=2),
    "tfmini": _TFMINI,
    "tfmini-plus": replace(_TFMINI, title="Benewake TFmini Plus or TFmini-S", least_range=0.1),
    "vl53l1x": SensorModel("ST VL53L1X", "vl53l1x", ("sda", "scl"), 0.04, 3.6, 0.06, 0.04, 27),
    "hc-sr04": SensorModel("HC-SR04", "hcsr04", ("trigger", "echo"), 0.02, 3.8, 0.045, 0.07, 15),
}
# fmt: on
