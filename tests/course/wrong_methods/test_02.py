"""Wrong methods that no slip stands for, carried out as a student would."""

import pytest
from support import passes


def verdict(*sides):
    largest = round(max(sides), 2)
    return "stationary" if largest < 1 else "unit root" if largest == 1 else "explosive"


@pytest.mark.parametrize(
    "method",
    [
        lambda a, b: verdict(a + b),
        lambda a, b: verdict(a + b, -b),
        lambda a, b: verdict(a + b, b - a),
        lambda a, b: verdict(abs(a), abs(b)),
    ],
)
def test_the_triangle_needs_all_its_sides(method):
    assert not passes("inside_the_triangle", lambda q: [method(*phi) for phi in (q.first, q.second, q.third)])
