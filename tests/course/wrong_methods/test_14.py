"""Wrong methods that no slip stands for, carried out as a student would."""

from functools import cache

import numpy as np
import pytest
from scipy.signal import lfilter
from support import passes

import armalab as al
from armalab.exercises import sample_acf


@cache
def question(name, student):
    return getattr(al.homework(name, student=f"s{student}"), name)


@pytest.mark.parametrize(
    "slowness",
    [
        lambda phi, days: phi,
        lambda phi, days: days,
        lambda phi, days: -days,
        lambda phi, days: -1 / (np.log(phi) * days),
    ],
)
def test_the_lakes_need_both_their_lags_and_their_intervals(slowness):
    def method(q):
        ranked = sorted("ABC", key=lambda letter: slowness(q.acfs[letter][1], q.intervals[letter]))
        return ranked[0], ranked[-1]

    assert not passes("which_lake_recovers", method, 30)


def test_the_ponds_order_is_that_of_its_filtered_acf_and_may_be_written_with_d():
    orders = set()
    for student in range(30):
        q = question("pond_in_slow_weather", student)
        roots = {"a": np.exp(-q.kappa), "b": np.exp(-1 / q.tau), "1": 1.0}
        rho = roots["a"] ** abs(np.arange(-20, 21)) - q.kappa * q.tau * roots["b"] ** abs(np.arange(-20, 21))
        for ar in [], ["a"], ["b"], ["a", "b"]:  # the fewest AR factors that leave an ACF that cuts off
            weights = np.atleast_1d(np.poly([roots[factor] for factor in q.factors + ar]))
            gamma = np.convolve(rho, np.convolve(weights, weights[::-1]), "same")[20:30]
            if (last := np.flatnonzero(abs(gamma) > 1e-12).max()) < 5:
                break
        assert q._problem.parts["order"].mark((len(ar), 0, last)).credit == 1
        orders.add((len(ar), last))
    assert len(orders) == 4


@pytest.mark.parametrize(
    "order",
    [
        lambda factors: (2, 1),
        lambda factors: (2, 1 + len(factors)),
        lambda factors: (2 + len(factors), 1),
        lambda factors: (max(2 - len(factors), 0), 1),
        lambda factors: (2 - len({"a", "b"} & {*factors}), 1),
    ],
)
def test_the_ponds_order_needs_a_rule_for_each_kind_of_factor(order):
    for student in range(30):
        q = question("pond_in_slow_weather", student)
        assert not q._problem.parts["order"].mark(order(q.factors)).credit


def slowest_share(oxygen, order):
    return 1 / abs(al.fit(oxygen, order, starts=1).process.ar_roots).min()


@pytest.mark.parametrize(
    "share",
    [
        lambda oxygen: sample_acf(oxygen.to_numpy(), 2)[2] / sample_acf(oxygen.to_numpy(), 2)[1],
        lambda oxygen: slowest_share(oxygen, (1, 0, 0)),
        lambda oxygen: slowest_share(oxygen, (2, 0, 0)),
        lambda oxygen: slowest_share(oxygen, (2, 0, 1)),
    ],
)
def test_the_oxygen_needs_the_arma11(share):
    for student in range(12):
        q = question("recovery_from_oxygen", student)
        assert not q._problem.answer.mark(-np.log(share(q.oxygen)) * 24 / q.hours).credit


@pytest.mark.parametrize("kappa1, kappa2, tau", [(0.3, 3.0, 0.5), (2.0, 0.4, 3.0)])
def test_the_ponds_correlation_is_that_of_a_simulation(kappa1, kappa2, tau):
    delta = 0.02
    push = lfilter([1], [1, -np.exp(-delta / tau)], np.random.default_rng(14).normal(size=2_000_000))
    ponds = [lfilter([1], [1, -np.exp(-kappa * delta)], push) for kappa in (kappa1, kappa2)]
    formula = question("two_ponds_one_weather", 0)._problem.answer.answer
    assert formula(kappa1, kappa2, tau) == pytest.approx(np.corrcoef(ponds)[0, 1], abs=0.005)
