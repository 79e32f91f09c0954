"""Wrong methods that no slip stands for, carried out as a student would, and checks of the set's formulas."""

from functools import cache

import numpy as np
import pytest
from scipy.linalg import toeplitz
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from support import passes

import armalab as al


@cache
def question(name, student):
    return getattr(al.homework(name, student=f"s{student}"), name)


@pytest.mark.parametrize("student", range(12))
def test_no_symmetric_interval_passes_for_the_profile(student):
    q = question("read_the_profile", student)
    top, drop = q.profile.idxmax(), q.profile.max() - q.profile
    near = drop[drop < 0.1]
    stderr = 1 / np.sqrt(2 * np.polyfit(near.index, near, 2)[0])
    low, high = drop.index[drop < 1.92][[0, -1]]
    for reach in 1.96 * stderr, 2 * stderr, top - low, high - top, (high - low) / 2:
        assert not q._problem.answer.mark([top - reach, top + reach]).credit
    assert not q._problem.answer.mark(drop.index[drop < 1.645**2 / 2][[0, -1]].tolist()).credit


@pytest.mark.parametrize("student", range(12))
def test_only_the_curvature_gives_the_standard_error(student):
    q = question("match_the_standard_error", student)
    x, phi, stderr = q.levels.to_numpy(), *q._problem.parts.values()
    regression, n = AutoReg(x, 1).fit(), len(x)
    assert phi.mark(regression.params[1]).slips == stderr.mark(regression.bse[1]).slips == ("least_squares",)
    assert not phi.mark(q.levels.autocorr()).credit
    for wrong in regression.bse[1] * np.sqrt((n - 1) / (n - 3)), np.sqrt((1 - phi.answer**2) / n):
        assert not stderr.mark(round(wrong, 3)).credit
    fit, result = al.fit(x, (1, 0, 0)), ARIMA(x, order=(1, 0, 0)).fit(cov_type="approx")
    assert phi.mark(fit).credit and phi.mark(result.params[1].round(3)).credit
    assert stderr.mark(round(fit.stderr["ar1"], 3)).credit and stderr.mark(result.bse[1].round(3)).credit


def test_the_default_search_is_never_the_best_but_every_letter_can_be():
    assert not passes("pick_the_restart", lambda q: [q.searches.index[q.searches["start"] == "default"][0]])
    assert {question("pick_the_restart", n)._problem.answer.answer for n in range(40)} == set("ABCDE")


@pytest.mark.parametrize(
    ("phi", "before", "lost", "after"), [(0.8, 1, 1, 1), (0.7, 5, 0, 3), (0.9, 2, 4, 7), (-0.6, 4, 2, 3)]
)
def test_the_mean_across_a_gap_agrees_with_generalised_least_squares(phi, before, lost, after):
    seen = np.r_[:before, before + lost : before + lost + after]
    covariances = toeplitz(al.ARMA(phi, sigma=1.7).acovf(seen[-1]))[np.ix_(seen, seen)]
    formula = question("mean_across_a_gap", 0)._problem.answer.answer
    assert formula(phi, 1.7, before + after, lost) == pytest.approx(np.linalg.inv(covariances).sum() ** -0.5)
