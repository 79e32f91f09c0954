"""Wrong methods that no slip stands for, carried out as a student would, and a check of the derived formula."""

import numpy as np
import pytest
from scipy.signal import lfilter
from support import passes

import armalab as al


def test_a_zigzag_does_not_tell_the_ar1_from_the_arma():
    for n in range(60):
        echoes = al.homework("read_the_echo", student=f"s{n}").read_the_echo.echoes.values()
        assert len({np.sign(echo[3] / echo[2]) for echo in echoes if echo[3]}) == 1


def test_the_worst_change_is_not_the_largest_in_size():
    def method(q):
        changes = 100 * np.diff(np.log(q.prices))
        return changes.mean(), -abs(changes).max()

    assert not passes("log_changes", method)


def test_the_rivers_cannot_be_judged_against_the_spread_of_their_seasons():
    def verdict(flow):
        before, after = flow[:120], flow[120:]
        if abs(after.mean() - before.mean()) > before.std():
            return "level"
        return "steady" if 0.8 < after.std() / before.std() < 1.25 else "spread"

    assert not passes("fit_for_arma", lambda q: [verdict(q.flows[river]) for river in q.flows])


def test_the_multiplied_out_process_is_taken_whole():
    assert len(passes("multiply_out", lambda q: [al.ARMA([q.a + q.b, -q.a * q.b])], 5)) == 5


@pytest.mark.parametrize("seed", range(3))
def test_the_delay_is_that_of_a_simulated_lake(seed):
    def simulated(phi, period):
        angle = 2 * np.pi * np.arange(6000) / period
        heating = 3 + 2 * np.cos(angle) + np.random.default_rng(seed).normal(0, 1e-5, 6000)
        waves = np.column_stack([np.ones(6000), np.cos(angle), np.sin(angle)])
        _, u, v = np.linalg.lstsq(waves[3000:], lfilter([1], [1, -phi], heating)[3000:])[0]
        return np.arctan2(v, u) % (2 * np.pi) * period / (2 * np.pi)

    assert len(passes("late_summer", lambda q: [simulated], 3)) == 3
