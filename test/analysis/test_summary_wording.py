import pytest

from sdop_ros.analysis.result import AlignmentResult
from sdop_ros.analysis.summary import format_alignment


@pytest.mark.parametrize(
    ("shift", "partners", "text"),
    [
        (0.0, 0, "not aligned with any other robot (uncertainty 0.603 m)"),
        (0.1, 0, "pose corrected by 0.100 m and 0.0°, not aligned with any other robot"),
        (0.1, 1, "pose corrected by 0.100 m and 0.0°, uncertainty 0.603 m"),
    ],
)
def test_a_robot_without_sightings_is_said_not_to_be_aligned(shift, partners, text):
    alignment = AlignmentResult(
        shift=[shift, 0.0], turn=0.0, uncertainty=0.603, aligned_with=partners, problem=None
    )
    assert format_alignment(alignment).startswith(text)
