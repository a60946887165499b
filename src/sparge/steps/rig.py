"""The particle-tracking rig that a run's settings describe."""

from collections.abc import Mapping
from typing import Any

from sparge.campaign.settings.vessel import placed_tubes
from sparge.carpt import Collimator, Housing, Rig, Tube
from sparge.core.radiation import ISOTOPES
from sparge.io.tracking import DetectorTable


def build_rig(settings: Mapping[str, Any], detectors: DetectorTable) -> Rig:
    """The rig in SI units. Tubes of no stated material are of steel."""
    carpt, column = settings["carpt"], settings["column"]
    wall = column["wall"] or {"material": None, "thickness": 0.0}
    crystal, is_empty = carpt["crystal"], carpt["contents"] == "empty"
    return Rig(
        faces=detectors.faces,
        axes=detectors.axes,
        names=tuple(detectors.names),
        crystal_diameter=crystal["diameter"],
        crystal_length=crystal["length"],
        peak_to_total=crystal["peak_to_total"],
        photon_transport=crystal["photon_transport"],
        housing=crystal["housing"] and Housing(**crystal["housing"]),
        collimator=crystal["collimator"] and Collimator(**crystal["collimator"]),
        tubes=tuple(
            Tube(t.x, t.y, t.diameter, carpt["tube_material"] or "steel", t.wall_thickness)
            for t in placed_tubes(column["tubes"])
        ),
        radius=column["diameter"] / 2,
        height=column["height"],
        isotope=ISOTOPES[carpt["source"]["isotope"]],
        activity=carpt["source"]["activity"],
        dwell_time=carpt["dwell_time"],
        liquid_density=None if is_empty else settings["fluids"]["liquid"]["density"],
        wall_material=wall["material"],
        wall_thickness=wall["thickness"],
    )
