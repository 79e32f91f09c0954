"""Wrong methods that lead to a word or depend on a fit, carried out as a student would, and a check of the derivation."""

import re

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import toeplitz
from statsmodels.tsa.stattools import acf, diebold_mariano_test
from support import passes

import armalab as al


def contest(returns):
    constant, ar1 = (al.backtest(returns, order=(p, 0, 0), start=250, refit=None) for p in (0, 1))
    gain = 100 * (1 - (ar1["error"] ** 2).sum() / (constant["error"] ** 2).sum())
    return gain, stats.ttest_1samp(constant["error"] * (ar1["forecast"] - constant["forecast"]), 0).statistic


@pytest.mark.parametrize("student", [f"s{n}" for n in range(10)])
def test_predictability_needs_one_tail_and_the_right_base(student):
    q = al.homework("is_it_predictable", student=student).is_it_predictable
    gain, statistic = contest(q.returns)

    def credit(gain, rejects):
        answers = round(gain, 2), round(statistic, 2), "evidence" if rejects else "unproven"
        return q._exercise.mark_arguments(q._problem, answers, {}, student).credit

    assert credit(gain, statistic > 1.645) == 1
    assert credit(gain, abs(statistic) > 1.96) < 1
    assert credit(100 * gain / (100 - gain), statistic > 1.645) < 1


@pytest.mark.parametrize(
    "order",
    [
        lambda training, validation: training.diff().idxmin(),
        lambda training, validation: validation.diff().idxmin(),
        lambda training, validation: (validation.diff() > 0).idxmax() - 1,
    ],
)
def test_the_order_needs_the_lowest_point(order):
    def method(q):
        training, validation = "AB" if q.curves["A"].is_monotonic_decreasing else "BA"
        return validation, order(q.curves[training], q.curves[validation])

    assert not passes("read_the_error_curves", method, 6)


def test_the_largest_move_is_not_on_the_day_of_the_wrong_price():
    for student in range(20):
        q = al.homework("one_wrong_price", student=f"s{student}").one_wrong_price
        prices = q.prices.dropna()
        for moves in prices.diff(), prices.pct_change(), np.log(prices).diff():
            assert q._problem.parts["day"].mark(moves.abs().idxmax()).slips == ("day_after",)


@pytest.mark.parametrize(
    "rejects",
    [
        lambda gain, dm, cw: gain > 0,
        lambda gain, dm, cw: gain > 0 and cw > 1.645,
        lambda gain, dm, cw: gain > 0 or cw > 1.645,
        lambda gain, dm, cw: dm > 1.645,
        lambda gain, dm, cw: cw > 0,
        lambda gain, dm, cw: cw > 1.282,
        lambda gain, dm, cw: cw > 1.96,
        lambda gain, dm, cw: abs(cw) > 1.645,
        lambda gain, dm, cw: abs(cw) > 1.96,
    ],
)
def test_four_verdicts_need_the_right_rule(rejects):
    def method(q):
        rows = [map(float, re.findall(r"-?\d+\.\d+", row)) for row in q.shares.values()]
        return ["evidence" if rejects(*row) else "unproven" for row in rows]

    assert not passes("verdicts_on_four_shares", method, 20)


def test_the_gaps_must_be_closed_before_the_returns_are_taken():
    for student in range(10):
        q = al.homework("one_wrong_price", student=f"s{student}").one_wrong_price
        day, rho = q._problem.parts.values()
        logs = np.log(q.prices)
        dropped, blanked = logs.drop(day.answer), logs.mask(logs.index == day.answer)
        closed = dropped.dropna().diff()
        for right in acf(closed.dropna())[1], closed.autocorr(), acf(np.expm1(closed).dropna())[1]:
            assert rho.mark(round(right, 2)).credit == 1
        for wrong in dropped, dropped.ffill(), blanked, blanked.ffill(), blanked.interpolate():
            assert rho.mark(round(acf(wrong.diff().dropna())[1], 2)).credit == 0


def test_the_default_of_statsmodels_is_named():
    for student in range(10):
        q = al.homework("diebold_mariano_by_hand", student=f"s{student}").diebold_mariano_by_hand
        statistic = diebold_mariano_test(np.zeros(5), -q.old, -q.new).statistic
        assert q._problem.answer.mark(statistic).slips == ("library_default",)


def test_the_luck_in_the_lead_agrees_with_the_variance_of_a_quadratic_form():
    def by_trace(phi, sigma, days):
        gamma = toeplitz(al.ARMA(phi, sigma=sigma).acovf(days))
        benchmark = np.eye(days + 1)[1:]
        model = benchmark - phi * np.eye(days + 1)[:-1]
        product = (benchmark.T @ benchmark - model.T @ model) @ gamma / days
        return np.sqrt(2 * np.trace(product @ product))

    assert len(passes("luck_in_the_lead", lambda q: [by_trace], 3)) == 3
