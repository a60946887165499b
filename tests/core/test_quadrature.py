import pytest

from sparge.core.quadrature import unit_gauss


def test_four_nodes_integrate_powers_up_to_the_seventh():
    nodes, weights = unit_gauss(4)

    assert [weights @ nodes**n for n in range(8)] == pytest.approx([1 / n for n in range(1, 9)])
