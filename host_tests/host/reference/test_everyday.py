import math
import random

import numpy as np
import pytest

from standoff_host.reference import everyday
from standoff_host.reference.everyday import ClassParameters, ContactTest, ObstacleClass
from support.scenes import compute_pose


def test_each_class_has_the_tests_of_the_manual():
    assert everyday.build_class_table(ClassParameters(1.6, 0.2, 0.1, 0.6, 0.35)) == {
        ObstacleClass.MOVING: (ContactTest(1.6, 0, 0.35, 0),),
        ObstacleClass.ON_ARC: (ContactTest(0, 0, 0, 0), ContactTest(1.6, 0.1, 0.35, 0.1)),
        ObstacleClass.BESIDE: (
            ContactTest(0, 0, 0, 0),
            ContactTest(1.6, 0.6, 0.35, 0.6),
            ContactTest(0.2, 0, 0, 0.1),
        ),
    }


def test_the_static_notion_has_no_stride_and_no_still_speed():
    table = everyday.build_class_table(ClassParameters(0, 0.2, 0.1, 0.6, 0.35))
    assert {(test.obstacle_speed, test.stride) for tests in table.values() for test in tests} == {
        (0, 0)
    }


@pytest.mark.parametrize("curvature", [0, 0.5, -2, 8])
def test_the_lane_is_what_the_body_sweeps_ahead_within_a_quarter_turn(curvature):
    rng = random.Random(0)
    length = math.pi / 2 / abs(curvature) if curvature else 4
    path = np.array(
        [compute_pose(1, curvature, along)[0] for along in np.linspace(0, length, 2000)]
    )
    for point in (complex(rng.uniform(-1, 3), rng.uniform(-1, 2)) / 2 for _ in range(500)):
        is_swept = point.real >= 0 and abs(path - point).min() <= 0.2
        assert everyday.in_lane(point, curvature, 0.2) == is_swept
        assert everyday.in_lane(-point.conjugate(), curvature, 0.2, -1) == is_swept
