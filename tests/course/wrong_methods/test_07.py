"""Wrong methods that no slip stands for, carried out as a student would, and checks of the set's formulas."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf, q_stat
from support import passes

import armalab as al
from armalab.exercises import ljung_box, sample_acf

CANDIDATES = [(1, 0), (2, 0), (0, 1), (1, 1), (2, 1)]


def question(name, student):
    return getattr(al.homework(name, student=f"s{student}"), name)


def verdict(z, fitted=0):
    return "yes" if ljung_box(np.asarray(z), 10, fitted).pvalue < 0.05 else "no"


@pytest.mark.parametrize("student", range(8))
def test_the_grid_load_needs_bic_and_the_squares(student):
    q = question("diagnose_the_grid_load", student)
    order, arch = q._problem.parts.values()
    fits = [al.fit(q.load, (p, 0, q_)) for p, q_ in CANDIDATES]
    for wrong in lambda fit: -fit.loglik, lambda fit: fit.aic, lambda fit: fit.aicc:
        assert not order.mark(min(fits, key=wrong)).credit
    best = min(fits, key=lambda fit: fit.bic)
    assert order.mark(best).credit and order.mark(best.order).credit
    for fitted in 0, sum(best.order):
        assert not arch.mark(verdict(best.residuals, fitted)).credit
    for x in q.load, q.load - q.load.mean():
        assert not arch.mark(verdict(x**2)).credit
    for z in best.residuals, best.to_statsmodels().resid:
        assert arch.mark(verdict(z**2)).credit


def test_the_first_grid_load_takes_the_residuals_of_statsmodels():
    problem = replace(question("diagnose_the_grid_load", 46)._exercise, revision=1).problem("", "s46")
    fits = [al.fit(problem.data["load"], (p, 0, q)) for p, q in CANDIDATES[:4]]
    best = min(fits, key=lambda fit: fit.bic)
    assert (
        {verdict(best.residuals**2), verdict(best.to_statsmodels().resid ** 2)}
        == set(problem.parts["arch"].accepted)
        == {"yes", "no"}
    )


def test_the_most_bent_qq_plot_is_not_the_one_with_heavy_tails():
    def method(q):
        return q.residuals.apply(lambda z: abs(z.autocorr())).idxmax(), q.residuals.kurt().idxmax()

    assert not passes("read_the_residuals", method, 15)


@pytest.mark.parametrize("student", range(30))
def test_the_aic_table_needs_both_rules(student):
    q = question("audit_the_aic_table", student)
    keep, failed = q._problem.parts.values()
    ranked = q.aic.stack().sort_values()
    for wrong in *ranked.index[:2], min(ranked.index[ranked < ranked.min() + 7], key=sum):
        assert not keep.mark(wrong).credit
    assert not failed.mark(ranked.index[-1]).credit


@pytest.mark.parametrize("student", range(12))
def test_the_wrong_tail_is_named_and_its_verdict_inherits(student):
    q = question("ljung_box_verdict", student)
    for df, name in (q.lags - q.p - q.q, "left_tail"), (q.lags, "left_tail_all_df"):
        mark = q._problem.answer.mark({"pvalue": stats.chi2.cdf(q.Q, df), "verdict": "not rejected"})
        assert mark.parts["pvalue"].slips == (name,)
        assert mark.parts["verdict"].credit or "inherits" in mark.message


@pytest.mark.parametrize("student", range(12))
def test_one_degree_of_freedom_turns_the_verdict(student):
    q = question("ljung_box_verdict", student)
    df = q.lags - q.p - q.q
    assert stats.chi2.sf(q.Q, df - 1) < 0.05 < stats.chi2.sf(q.Q, df + 1)


@pytest.mark.parametrize(
    ("function", "is_fair"),
    [
        (lambda z, m: acorr_ljungbox(z**2, lags=[m])["lb_stat"].iloc[0], False),
        (lambda z, m: acf(z**2, nlags=m, qstat=True)[1][-1], False),
        (lambda z, m: q_stat(acf(z**2, nlags=m)[1:], len(z))[0][-1], False),
        (lambda z, m: al.fit(z**2, (0, 0, 0)).ljung_box(m).statistic, False),
        (
            lambda z, m: (
                len(z) * (len(z) + 2) * sum(acf(z**2, nlags=m)[1:] ** 2 / (len(z) - 1 - np.arange(m)))
            ),
            True,
        ),
    ],
)
def test_q_of_the_squares_must_be_built(function, is_fair):
    assert bool(passes("q_of_the_squares", lambda q: [function], 1)) == is_fair


@pytest.mark.parametrize(("phi", "theta"), [(0.9, 0.3), (0.7, -0.4), (-0.6, -0.7)])
def test_what_the_ar1_leaves_agrees_with_a_long_simulation(phi, theta):
    x = al.ARMA(phi, theta).simulate(400_000, 7)
    residuals = x[1:] - (x[1:] @ x[:-1]) / (x[:-1] @ x[:-1]) * x[:-1]
    formula = question("what_the_ar1_leaves", 0)._problem.answer.answer
    assert [formula(phi, theta, h) for h in range(1, 5)] == pytest.approx(
        sample_acf(residuals, 4)[1:], abs=0.006
    )
