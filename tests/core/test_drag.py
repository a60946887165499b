import numpy as np

from sparge.core.drag import sphere_reynolds


def test_drag_balances_buoyancy_from_creeping_flow_to_large_bubbles():
    reynolds = np.geomspace(1e-6, 1e6, 50)

    found = sphere_reynolds(reynolds * (1 + 0.15 * reynolds**0.687))

    np.testing.assert_allclose(found, reynolds, rtol=1e-13)
