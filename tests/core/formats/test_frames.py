import numpy as np
from numpy.testing import assert_allclose

from eigenscope.formats.frames import box_vectors, lengths_and_angles


def test_each_angle_of_a_box_lies_opposite_its_vector():
    # a·b = 3, a·c = −4 and b·c = −8, with lengths 1, 5 and 9.
    box = np.array([[1.0, 0, 0], [3, 4, 0], [-4, 1, 8]])
    lengths, angles = np.array([1.0, 5, 9]), np.degrees(np.arccos([-8 / 45, -4 / 9, 3 / 5]))

    assert_allclose(lengths_and_angles(box), [lengths, angles], rtol=1e-14)
    assert_allclose(box_vectors(lengths, angles), box, atol=1e-14)
