"""The motion that goes to the pins. Control writes it, and the monitors check it first."""

from standoff.base.native import Words


class Command(Words):
    gear: int  # changes only at rest
    curvature: int  # anticlockwise; the turn rate is this times the speed
    speed_um_s: int  # never negative. On the spot, it is that of the robot's rim
    accel_um_s2: int
    left_um_s: int  # what each wheel is told
    right_um_s: int
