"""How often the 95 % intervals hold the truth, over simulated runs with imperfect instruments.

    python scripts/coverage_study.py [--runs 200] [--seed N] [--cores N] [CHAIN ...]

Prints a section of Markdown. The exit status is 1 if a coverage is outside 90 to 99 %, or if one
instrument is more accurate than the joint holdup. With few runs that happens by chance.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from coverage_study_chains import CHAINS, INSTRUMENTS, Outcome, study_run

SEED = 4127
_WANTED, _REACH = (0.90, 0.99), 1.96
# Each quantity's heading, and whether its error is given as a share of the truth.
_JUDGED = {
    "holdup": ("Mean holdup, joint", False),
    "carpt": ("Centre-line velocity, CARPT", True),
    "recirculation": ("Centre-line velocity, recirculation model", True),
    "mean_time": ("Mean residence time", True),
    "peclet": ("Peclet number", True),
}
_NAMES = {"gamma": "gamma", "ert": "ERT", "pressure": "pressure"}
_METHOD = """\
## Coverage

{runs} simulated runs of a 19 cm air-water column (`python scripts/coverage_study.py`, seed {seed}).
Each has its own holdup, profile, flows and diffusivities, and its raw files go through the usual
stages with default settings. An interval is the estimate ± 1.96 stated uncertainties, and a missing
estimate counts as a miss. The target is 90 to 99 %.

The analysis is not told of these imperfections, whose sizes are in `scripts/coverage_study_rig.py`:

- The holdup rises with height, and the flow meters are off by their default uncertainty.
- The gamma scanner is realigned, and its count rate drifts, between scans.
- ERT's liquid is warmer or colder than its reference, and its electrodes are misplaced and drift.
- The pressure taps have errors of zero and spacing, and the wall bears some of the weight.
- Bubbles hit a conductivity probe of unknown lag. In three runs of four the temperature drifts and
  wanders, and the baseline with it. The time of the injection is exact.
- CARPT gives 5 to 30 minutes of noisy positions. Locating them from counts is not tested.

The holdup instruments' systematic errors come out smaller than their default allowances, as the
ratios show. So the holdup's intervals are on the wide side, and so are the recirculation model's,
which inherit them. The study tests the arithmetic, and not whether the allowances suit a real rig.
The recirculation model is compared with itself at the true inputs, so its own error is not
tested."""


@dataclass(frozen=True)
class Score:
    """The `coverage` of `runs`, the RMS `error`, and the RMS `ratio` of error to stated sd."""

    runs: int
    coverage: float
    error: float
    ratio: float


def score(outcomes: Sequence[Outcome], name: str, *, relative: bool = False) -> Score:
    truth, value, sd = np.transpose([each.found[name] for each in outcomes])
    error = value - truth
    return Score(
        len(outcomes),
        float(np.mean(np.abs(error) <= _REACH * sd)),
        float(np.sqrt(np.nanmean((error / truth if relative else error) ** 2))),
        float(np.sqrt(np.nanmean((error / sd) ** 2))),
    )


def _row(heading: str, outcomes: Sequence[Outcome], name: str, relative: bool) -> str:
    got = score(outcomes, name, relative=relative)
    doubt = (got.coverage * (1 - got.coverage) / got.runs) ** 0.5
    error = f"{100 * got.error:.2g} %" if relative else f"{got.error:.4f}"
    held = f"{100 * got.coverage:.1f} ± {100 * doubt:.1f}"
    return f"| {heading} | {got.runs} | {held} | {got.ratio:.2f} | {error} |"


def _coverage_table(outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield "| Quantity | Runs | Coverage, % | RMS of error over stated sd | RMS error |"
    yield "| --- | --- | --- | --- | --- |"
    for name, (heading, relative) in _JUDGED.items():
        if name not in outcomes[0].found:
            continue
        yield _row(f"**{heading}**", outcomes, name, relative)
        if name == "holdup":
            yield from (_row(f"… {_NAMES[n]} alone", outcomes, n, False) for n in INSTRUMENTS)
        if name in ("mean_time", "peclet"):
            for steady, label in ((True, "steady"), (False, "moving")):
                if part := [each for each in outcomes if each.steady == steady]:
                    yield _row(f"… on a {label} baseline", part, name, relative)


def _flag_table(outcomes: Sequence[Outcome]) -> Iterator[str]:
    def raised(part: Sequence[Outcome]) -> Counter[tuple[str, str]]:
        return Counter((s, f) for each in part for s, names in each.flags.items() for f in names)

    def share(part: Sequence[Outcome], stage: str, start: str = "", within: str = "") -> str:
        count = sum(
            any(f.startswith(start) and within in f for f in each.flags[stage]) for each in part
        )
        return f"{count} of {len(part)}"

    if "holdup" in outcomes[0].flags:
        alarms = share(outcomes, "holdup", within="disagree")
        yield f"False alarms that an instrument disagrees: {alarms} runs."
    if "rtd" in outcomes[0].flags:
        alarms = share([each for each in outcomes if each.steady], "rtd", "baseline_")
        yield f"False alarms that a steady baseline moves: {alarms} runs."
    yield "Every flag that was raised, rightly or not:\n"
    yield "| Stage | Flag | Runs, % |"
    yield "| --- | --- | --- |"
    for (stage, flag), count in sorted(raised(outcomes).items()):
        yield f"| `{stage}` | `{flag}` | {100 * count / len(outcomes):.1f} |"


def misses(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """A sentence for each target that is missed."""
    for name in (name for name in _JUDGED if name in outcomes[0].found):
        if not _WANTED[0] <= (held := score(outcomes, name).coverage) <= _WANTED[1]:
            yield f"{_JUDGED[name][0]}: the intervals hold the truth in {held:.1%} of the runs."
    if "holdup" in outcomes[0].found:
        for name in INSTRUMENTS:
            if not score(outcomes, "holdup").error < score(outcomes, name).error:
                yield f"The joint holdup is no more accurate than that of {_NAMES[name]} alone."


def section(outcomes: Sequence[Outcome], seed: int) -> str:
    """The study as Markdown."""
    missed = "\n".join(f"- **Missed.** {each}" for each in misses(outcomes))
    tables = ("\n".join(table(outcomes)) for table in (_coverage_table, _flag_table))
    parts = [_METHOD.format(runs=len(outcomes), seed=seed), *tables, missed]
    return "\n\n".join(filter(None, parts))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("chains", nargs="*", help=f"of {', '.join(CHAINS)}; by default all")
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--cores", type=int, default=1, help="does not change the result")
    given = parser.parse_args()
    if unknown := [name for name in given.chains if name not in CHAINS]:
        parser.error(f"there is no chain '{unknown[0]}'. Choose from: {', '.join(CHAINS)}")
    if min(given.runs, given.cores) < 1 or given.seed < 0:
        parser.error("--runs and --cores must be at least 1, and --seed at least 0")
    return given


def main() -> int:
    given = _arguments()
    one_run = partial(study_run, given.seed, given.chains or list(CHAINS))
    with ProcessPoolExecutor(given.cores) as pool:
        outcomes = list(pool.map(one_run, range(given.runs)))
    print(section(outcomes, given.seed))
    return int(any(misses(outcomes)))


if __name__ == "__main__":
    sys.exit(main())
