import numpy as np

from sparge.pressure import section_holdup


def test_one_reading_does_not_pass_for_an_exact_mean():
    one, two = (section_holdup(np.array(values)) for values in ([0.2], [0.19, 0.21]))

    assert [flag.name for flag in one.flags] == ["single_reading"]
    assert (two.flags, round(two.sd, 9)) == ((), 0.01)
