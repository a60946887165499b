"""CPU time of the correlations for a long table of conditions."""

import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np
from measuring import section, table, timed

from sparge.cli.predict import predict_table
from sparge.correlations import Conditions, predict
from sparge.correlations.conditions import REQUIRED
from sparge.io.tables import TableSource

ROWS = 5000
CASE = f"""\
{ROWS} simulated operating conditions, drawn at random. The peer is the same code called once for
each row, as a loop over a spreadsheet would; its time is extrapolated from 50 rows."""


def predicted(rows: np.ndarray) -> object:
    return predict(Conditions.of(**dict(zip(REQUIRED, rows.T, strict=True))))


def main() -> None:
    low, high = (0.05, 0.005, 700, 3e-4, 0.02, 0.1), (1, 0.5, 1500, 0.05, 0.075, 50)
    rows = np.random.default_rng(1).uniform(low, high, (ROWS, 6))
    alone = timed(lambda: predicted(rows), 0.3)[0]
    looped = timed(lambda: [predicted(row) for row in rows[:50]], 0.3)[0] * ROWS / 50
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        given, found = Path(folder, "conditions.csv"), Path(folder, "predicted.csv")
        np.savetxt(given, rows, "%.5g", ",", header=",".join(REQUIRED), comments="")
        whole = timed(lambda: predict_table(TableSource(str(given)), found))[0]
    lines = [
        ("`predict`, all rows at once", alone),
        ("`predict`, row by row", looped),
        ("`sparge predict`, from file to file, without start-up", whole),
    ]
    print(section("Correlations", CASE, table(["Task", "CPU time (s)"], lines)))


if __name__ == "__main__":
    main()
