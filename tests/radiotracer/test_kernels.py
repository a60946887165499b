import numpy as np
import pytest
from scipy.integrate import quad

from sparge.core import HoldupProfile, InputError
from sparge.radiotracer import attenuated_weights, axial_weights, inventory_weights


@pytest.mark.parametrize(
    ("profile", "inversion", "core", "annulus"),
    [
        ((0.494, 2, 0.351), 0.739, 0.458, 0.564),
        ((0.494, 2, 0.351), 0.730, 0.457, 0.562),
        ((0.464, 2, 0.435), 0.742, 0.478, 0.607),
        ((0.464, 2, 0.435), 0.734, 0.476, 0.605),
    ],
)
def test_the_inventory_has_the_liquid_holdups_of_guptas_table_7_5(
    profile, inversion, core, annulus, figure
):
    weights = inventory_weights(HoldupProfile(*profile), [0, inversion, 1])

    areas = np.array([inversion**2, 1 - inversion**2])
    assert weights.liquid / areas == pytest.approx([core, annulus], abs=1e-3)
    assert weights.liquid + weights.gas == pytest.approx(areas)
    figure(
        "Radiotracer",
        "Liquid holdup of core, annulus in four LaPorte cases",
        data="published (Gupta 2002, Table 7-5)",
        reference=[core, annulus],
        found=weights.liquid / areas,
    )


def test_the_attenuated_weights_are_the_integral_along_the_diameter(figure):
    profile, radius = HoldupProfile(0.464, 2, 0.435), 0.286

    weights = attenuated_weights(
        profile, [0, 0.742, 1], radius=radius, liquid_attenuation=6, gas_attenuation=0.2
    )

    def seen(s):
        depth = quad(lambda u: 6 - 5.8 * profile(abs(u)), s, 1)[0]
        return (1 - profile(abs(s))) * np.exp(-radius * depth) / 2

    annulus = quad(seen, 0.742, 1)[0] + quad(seen, -1, -0.742)[0]
    assert weights.liquid == pytest.approx([quad(seen, -0.742, 0.742)[0], annulus], rel=1e-6)
    figure(
        "Radiotracer",
        "Relative error of the annulus's attenuated weight",
        data="exact",
        reference="adaptive quadrature",
        found=abs(weights.liquid[1] / annulus - 1),
        digits=1,
    )


def test_the_field_of_view_has_its_centre_and_width():
    edges = np.linspace(0, 6, 601)
    centres = edges[1:] - 0.005

    (weights,) = axial_weights(edges, [2.5], width=0.2)

    assert (weights @ centres, weights @ (centres - 2.5) ** 2) == pytest.approx(
        (2.5, 0.04), rel=1e-3
    )
    with pytest.raises(InputError, match="must see"):
        axial_weights(edges, [60], width=0.2)
