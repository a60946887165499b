import numpy as np
import pytest
from scipy import stats

from sparge.core import InputError
from sparge.radiotracer import HALF_LIVES, Injection, Protocol, process_injections

TIME = np.arange(-60, 600, 0.5)
ARGON, MANGANESE = HALF_LIVES["Ar-41"], HALF_LIVES["Mn-56"]
PULSE = stats.gamma.pdf(TIME, 4, scale=15) / stats.gamma.pdf(45, 4, scale=15)
MIXING = stats.gamma.cdf(TIME, 3, scale=15)


def counts(rates, half_life=ARGON, background=200.0, seed=None):
    expected = 0.5 * (np.atleast_2d(rates) * 2 ** (-TIME / half_life) + background)
    return expected if seed is None else np.random.default_rng(seed).poisson(expected) * 1.0


def process(table, half_life=ARGON, masks=None, **options):
    injection = Injection(TIME + 60, table, 60, masks or {})
    level = dict.fromkeys("NESW"[: len(table)], 1.0)
    return process_injections([injection], level, Protocol(half_life, least_repeats=1, **options))


def names(found):
    return {flag.name for flag in found.flags}


@pytest.mark.parametrize(("half_life", "inflation"), [(ARGON, 0.065), (MANGANESE, 0.046)])
def test_the_published_order_inflates_the_background_and_ours_does_not(
    half_life, inflation, figure
):
    table = counts(5000 * PULSE, half_life)

    ours, theirs = process(table, half_life), process(table, half_life, published=True)

    assert ours.net_rate[0] == pytest.approx(5000 * PULSE, abs=1e-8)
    assert (theirs.net_rate[0, -1] + theirs.background[0]) / 200 == pytest.approx(
        1 + inflation, abs=1e-3
    )
    assert ours.flags == []
    figure(
        "Radiotracer",
        "Inflation of the background at 600 s by the published order, which the default "
        "avoids: Ar-41; Mn-56 (%)",
        data="simulated",
        reference=100 * inflation,
        found=(theirs.net_rate[0, -1] + theirs.background[0]) / 2 - 100,
        digits=2,
    )


def test_the_stated_noise_is_that_of_the_counts(figure):
    found = process(counts(np.outer([0.7, 1.3], 5000 * PULSE), seed=0))

    scores = (found.net_rate[0] - 5000 * PULSE) / found.net_rate_sd[0]
    assert scores.std() == pytest.approx(1, abs=0.06)  # 3 standard errors
    assert found.gain == pytest.approx([0.7, 1.3], abs=0.01)
    assert found.asymmetry[0] < 0.005
    assert found.flags == []
    figure(
        "Radiotracer",
        "Error of `net_rate` over its stated uncertainty",
        data="simulated",
        reference=1,
        found=scores.std(),
    )


def test_dead_time_is_undone_for_a_counter_simulated_count_by_count(figure):
    rng, recorded, last = np.random.default_rng(0), [], -1.0
    arrivals = np.sort(np.append(rng.uniform(-10, 20, 3000), rng.uniform(0, 20, 40_000)))
    for moment in arrivals.tolist():
        if moment - last > 1e-4 or not recorded:
            recorded.append(last := moment)
    table, edges = np.histogram(recorded, np.arange(-10, 20.1, 0.5))
    protocol = Protocol(1e9, tracer="liquid", dead_time=1e-4)

    found = process_injections([Injection(edges[:-1], table[None] * 1.0, 0)], {"a": 1}, protocol)

    assert found.net_rate[0, found.time >= 0].mean() == pytest.approx(2000, rel=0.01)
    figure(
        "Radiotracer",
        "Rate at a counter that is dead 17 % of the time, simulated count by count (1/s)",
        data="simulated",
        reference=2000,
        found=found.net_rate[0, found.time >= 0].mean(),
        digits=4,
    )


def test_gains_are_equalised_on_the_plateau_so_that_each_side_counts_alike():
    early = stats.gamma.cdf(TIME, 2, scale=15)
    table = counts([8e6 * early, 2e6 * MIXING], MANGANESE, seed=0)

    found = process(table, MANGANESE, tracer="liquid", normalise="plateau")

    assert found.response[0] == pytest.approx((early + MIXING) / 2, abs=3e-3)
    difference = (early - MIXING)[TIME >= 0]
    assert found.asymmetry[0] == pytest.approx(np.sqrt(np.mean(difference**2) / 2), rel=0.01)


def test_a_vial_is_masked_and_the_background_taken_from_the_minimum():
    vial = 900 * (TIME < 0) + 30_000 * (np.abs(TIME) < 1)
    late = np.interp(TIME - 10, TIME, MIXING)

    found = process(
        counts(5000 * late + vial, MANGANESE), MANGANESE, {"N": [(58, 62)]}, tracer="liquid"
    )

    assert names(found) == {"interval_masked", "background_from_minimum"}
    assert found.background[0] == pytest.approx(200)
    assert found.rise_times[0] == pytest.approx(
        10 + stats.gamma.ppf([0.1, 0.5, 0.9], 3, scale=15), abs=0.05
    )


def test_the_extremes_of_a_noisy_record_bias_the_published_response_more():
    table = counts(1000 * MIXING, MANGANESE, seed=0)

    ours, theirs = (process(table, MANGANESE, tracer="liquid", published=p) for p in (False, True))

    assert ours.background[0] == pytest.approx(200, abs=3 * ours.background_sd[0])
    assert theirs.background[0] < 170
    assert theirs.response[0, -400:].mean() < ours.response[0, -400:].mean() - 0.03


def test_repeats_are_aligned_on_their_injections_and_give_their_spread():
    shapes = [np.interp(TIME - delay, TIME, PULSE) for delay in (0, 4)]
    injections = [
        Injection(TIME + start, counts(dose * shape), start)
        for start, dose, shape in zip((60, 1000), (4e4, 9e4), shapes, strict=True)
    ]

    found = process_injections(injections, {"a": 1}, Protocol(ARGON))

    assert found.response[0] == pytest.approx(np.mean(shapes, axis=0), abs=1e-3)
    assert found.spread[0] == pytest.approx(np.std(shapes, axis=0, ddof=1), abs=1e-3)
    assert found.flags == []
    assert names(process_injections(injections, {"a": 1}, Protocol(ARGON, tracer="liquid"))) == {
        "few_repeats"
    }


def test_the_low_pass_delays_nothing_and_states_the_noise_it_leaves():
    found = process(counts(5000 * PULSE, seed=1), cutoff=0.15)

    assert np.std((found.response[0] - PULSE) / found.response_sd[0]) == pytest.approx(1, abs=0.2)


def test_a_silent_detector_is_left_out_of_its_level():
    found = process(counts([5000 * PULSE, 0 * PULSE], seed=0))

    assert names(found) == {"detector_silent"}
    assert found.net_rate[0].sum() == pytest.approx(5000 * PULSE.sum(), rel=0.01)


@pytest.mark.parametrize(
    ("table", "options", "flag"),
    [
        (np.minimum(counts(5000 * PULSE, seed=0), 2047), {}, "counts_clipped"),
        (counts(5000 * PULSE), {"dead_time": 1e-4}, "dead_time_large"),
        (counts(5000 * MIXING), {}, "response_unfinished"),
        (counts(5 * np.maximum(TIME, 0)), {"tracer": "liquid"}, "response_unfinished"),
        (counts(5000 * np.roll(PULSE, -50)), {}, "background_unsteady"),
        (np.where(TIME == 9, np.nan, counts(5000 * PULSE)), {}, "gates_missing"),
    ],
)
def test_a_doubtful_record_is_flagged(table, options, flag):
    assert flag in names(process(table, **options))


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (counts(0 * PULSE, seed=0), {}, "no detector sees"),
        (counts(5000 * PULSE) - 200, {}, "Detector N: some counts are negative"),
        (counts(5000 * PULSE), {"dead_time": 1e-3}, "cannot record"),
        (counts(5000 * PULSE), {"cutoff": 2}, "below 1 Hz"),
        (counts(5000 * PULSE), {"tracer": "liquid", "normalise": "plateau"}, "no plateau"),
        (np.where(TIME < 0, np.nan, counts(5000 * PULSE)), {}, "too few for a background"),
    ],
)
def test_bad_input_is_refused_with_its_cause(table, options, cause):
    with pytest.raises(InputError, match=cause):
        process(table, **options)
