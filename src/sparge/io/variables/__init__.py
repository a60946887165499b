"""The one table of what each result variable means, and its unit."""

from sparge.io.variables import (
    carpt,
    closure,
    coordinates,
    correlations,
    disengagement,
    ert,
    gamma,
    gas_mixing,
    holdup,
    models,
    outside,
    population_balance,
    pressure,
    tracer,
    uncertainty,
)

PARTS = (
    *(coordinates, tracer, holdup, gamma, carpt, ert, pressure, disengagement, models, gas_mixing),
    *(population_balance, correlations, uncertainty, closure, outside),
)
VARIABLES = {name: row for part in PARTS for name, row in part.VARIABLES.items()}
