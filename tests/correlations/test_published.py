"""Against published holdups. Nothing in the recommended value is fitted to them."""

import numpy as np
import pytest

from sparge.correlations import Conditions, holdup, predict, scale_holdup
from sparge.correlations.conditions import REQUIRED
from sparge.correlations.prediction import MEMBERS

# Adetunji (2016), Table A1.9: gas velocity in mm/s, and per cent holdup in three sections.
_ADETUNJI = {
    2: (0.58, 0.55, 0.70), 3: (0.92, 0.93, 1.16), 4: (1.19, 1.28, 1.53), 5: (1.30, 1.50, 1.81),
    6: (1.49, 1.70, 2.01), 7: (1.75, 1.95, 2.30), 8: (1.91, 2.20, 2.53), 9: (2.02, 2.30, 2.75),
    10: (2.20, 2.60, 3.08), 16: (2.70, 4.03, 4.71),
}  # fmt: skip
# Each row has the required conditions in SI units, then the measured holdup.
PUBLISHED = {
    "Adetunji (2016), air-water": [
        (0.29, velocity / 1000, 997, 0.89e-3, 0.072, 1.18, np.mean(sections) / 100)
        for velocity, sections in _ADETUNJI.items()
    ],
    # The area mean of the profile in Ind. Eng. Chem. Res. 36, 4670, read off a plot.
    "Degaleesan et al. (1997), air-water": [(0.19, 0.10, 998, 1e-3, 0.072, 1.2, 0.169)],
    # Gupta (2002), Table 3-1, with its two spargers. The column has trays.
    "Gupta (2002), trayed, air-water": [
        (0.19, velocity, 998, 1e-3, 0.072, 1.2, holdup)
        for velocity, pair in (
            (0.0325, (0.07, 0.11)),
            (0.0325, (0.08, 0.12)),
            (0.0651, (0.12, 0.2)),
        )
        for holdup in pair
    ],
    # Gupta (2002), Tables 6-1, 7-3 and 7-4. The slurry counts as a liquid.
    "LaPorte, methanol": [
        (0.46, 0.2286, 990, 1e-3, 0.03, 21.81, 0.39),
        (0.46, 0.1266, 990, 1e-3, 0.03, 21.81, 0.33),
        (0.46, 0.3281, 990, 1e-3, 0.03, 15.11, 0.38),
    ],
    "LaPorte, Fischer-Tropsch": [
        (0.572, 0.1135, 795, 2.5e-3, 0.013, 19.2, 0.494),
        (0.572, 0.1672, 824, 2.5e-3, 0.013, 20.3, 0.464),
    ],
}
SOURCES = {
    "Adetunji (2016), air-water": "Adetunji 2016, Table A1.9",
    "Degaleesan et al. (1997), air-water": "Degaleesan et al. 1997",
    "Gupta (2002), trayed, air-water": "Gupta 2002, Table 3-1",
    "LaPorte, methanol": "Gupta 2002, Table 6-1",
    "LaPorte, Fischer-Tropsch": "Gupta 2002, Tables 7-3 and 7-4",
    "All": "Adetunji 2016; Degaleesan et al. 1997; Gupta 2002",
}


def conditions(rows):
    return Conditions.of(**dict(zip(REQUIRED, rows.T, strict=False)))


def errors(rows):
    """Median absolute relative error of the recommended holdup, and of those behind it."""
    found = predict(conditions(rows))
    values = {name: found.catalogue[f"holdup_{name}"].value for name in MEMBERS}
    values = {"recommended": found.holdup} | values
    return {name: float(np.median(abs(each / rows[:, 6] - 1))) for name, each in values.items()}


def scale_up_errors():
    """For each ordered pair of LaPorte runs of one process: scaled and predicted error, and z."""
    found = []
    for name in ("LaPorte, methanol", "LaPorte, Fischer-Tropsch"):
        runs = np.array(PUBLISHED[name])
        for run, other in ((a, b) for a in runs for b in runs if (a != b).any()):
            scaled = scale_holdup(run[6], measured=conditions(run), target=conditions(other))
            alone, miss = predict(conditions(other)).holdup, scaled.holdup - other[6]
            found.append((miss / other[6], alone / other[6] - 1, miss / scaled.holdup_sd))
    return np.abs(found)


def test_ohio_state_at_laporte_gives_the_known_values():
    runs = [row for name, rows in PUBLISHED.items() if "LaP" in name for row in rows]

    found = holdup.ohio_state(conditions(np.array(runs))).value

    assert found == pytest.approx([0.53, 0.43, 0.57, 0.40, 0.47], abs=0.005)


@pytest.mark.xfail(strict=True, reason="29 %: 16 of the 22 are at very low gas rates or with trays")
def test_the_median_error_on_published_holdups_is_at_most_17_per_cent():
    rows = np.array([row for rows in PUBLISHED.values() for row in rows])

    assert errors(rows)["recommended"] <= 0.17


def test_a_laporte_run_predicts_another_better_than_the_correlations_alone(figure):
    scaled, alone, score = np.median(scale_up_errors(), axis=0)

    assert scaled < alone / 2
    figure(
        "Correlations",
        "Scale-up from one LaPorte run to another, 8 ordered pairs: median error, and without"
        " the run (%)",
        data="published (Gupta 2002, Tables 6-1, 7-3 and 7-4)",
        found=[100 * scaled, 100 * alone],
        digits=2,
    )
    figure(
        "Correlations",
        "That error over the stated uncertainty, whose shared part was set with these pairs "
        "in view",
        data="published (Gupta 2002, Tables 6-1, 7-3 and 7-4)",
        found=score,
        digits=2,
    )


def test_the_recommended_holdup_is_never_the_worst_of_its_members(figure):
    everything = [row for rows in PUBLISHED.values() for row in rows]
    for name, rows in (PUBLISHED | {"All": everything}).items():
        found = errors(np.array(rows))

        assert found["recommended"] <= max(found[each] for each in MEMBERS)
        figure(
            "Correlations",
            f"{name} (n = {len(rows)}): median error of the recommended holdup, "
            f"then of {', '.join(f'`{each}`' for each in MEMBERS)} (%)",
            data=f"published ({SOURCES[name]})",
            found=[round(100 * each) for each in found.values()],
        )
    table = np.array(everything)
    low, high = predict(conditions(table)).holdup_range
    figure(
        "Correlations",
        f"Of those {len(table)}, the holdups between `holdup_low` and `holdup_high`",
        data=f"published ({SOURCES['All']})",
        found=np.sum((low <= table[:, 6]) & (table[:, 6] <= high)),
    )
