"""Wrong methods that no slip stands for, carried out as a student would."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller, kpss
from support import passes

import armalab as al
from armalab.course import bank

VERDICTS = {
    (True, False): "stationary",
    (False, True): "unit root",
    (False, False): "undecided",
    (True, True): "conflict",
}
TWO_LAGS = {"regression": "ct", "maxlag": 2, "autolag": None}


def exercise(name):
    return next(each for each in bank.exercise_set("10") if each.name == name)


def best_at(q, d):
    return lowest(q.models[q.models["d"] == d])


def lowest(models):
    return tuple(models.loc[models["aic"].idxmin(), ["p", "d", "q"]])


@pytest.mark.parametrize(
    "choose",
    [
        lambda q: lowest(q.models),
        lambda q: best_at(q, int(q.adf_p < 0.05)),
        lambda q: best_at(q, int(q.kpss_p > 0.05)),
        lambda q: ("neither",) * 3,
    ],
)
def test_aic_cannot_choose_the_differences(choose):
    assert not passes(
        "aic_across_differences", lambda q: [q.aic_levels - q.aic_differences + 2 * np.log(100), choose(q)]
    )


def test_the_first_revision_still_supports_neither_model():
    first = replace(exercise("aic_across_differences"), revision=1)
    assert first.problem("", "s1").parts["supported"].mark("neither").credit == 1


@pytest.mark.parametrize(("word", "credit"), [("neither", 1), ("levels", 0), ("differences", 0)])
def test_a_word_is_marked_as_an_answer_to_the_first_revision(word, credit):
    assert exercise("aic_across_differences").problem("", "s1").parts["supported"].mark(word).credit == credit


def both_tests(q, read=lambda adf, kpss: (adf, kpss), adf_options=TWO_LAGS, kpss_terms="ct", cut_off=None):
    statistics, verdicts = [], []
    for name in q.output:
        adf = adfuller(q.output[name], **adf_options, result_object=True)
        with warnings.catch_warnings(action="ignore"):
            other = kpss(q.output[name], regression=kpss_terms, nlags=8, result_object=True)
        statistics.append([adf.statistic, other.statistic])
        adf_rejects = adf.statistic < cut_off if cut_off else adf.pvalue < 0.05
        verdicts.append(VERDICTS[read(adf_rejects, other.pvalue < 0.05)])
    return [statistics[0], *verdicts]


@pytest.mark.parametrize(
    "options",
    [
        {"read": lambda adf, kpss: (adf, not kpss)},
        {"read": lambda adf, kpss: (adf, not adf)},
        {"read": lambda adf, kpss: (not kpss, kpss)},
        {"kpss_terms": "c"},
        {"cut_off": -1.645},
        {"cut_off": -1.96},
        {"adf_options": {"regression": "ct"}},
        {"adf_options": {"regression": "ct", "maxlag": 2}},
    ],
)
def test_the_verdicts_need_both_tests_as_they_are_set(options):
    assert not passes("opposite_nulls", lambda q: both_tests(q, **options), students=15)


def test_both_statistics_pass_and_so_does_the_one_that_the_first_revision_asked_for():
    def adf_alone(q):
        statistics, *verdicts = both_tests(q)
        return [statistics[0], *verdicts]

    for method in both_tests, adf_alone:
        assert len(passes("opposite_nulls", method, students=5)) == 5


def test_a_wrong_verdict_is_told_only_what_it_would_need():
    for part in list(exercise("opposite_nulls").problem("", "s1").parts.values())[1:]:
        assert all(slip.message.startswith("That needs") and "?" not in slip.message for slip in part.slips)


def ferries(q, logs=True):
    y = 100 * np.log(q.tickets) if logs else q.tickets
    fit = al.fit(y, (0, 1, 1), (0, 1, 1, 12), starts=1)
    row = fit.forecast(12)[["mean", "lower", "upper"]].iloc[-1]
    return [fit, np.exp(row / 100) if logs else row]


def test_the_ferries_take_a_fit_and_a_row_of_its_forecast():
    assert len(passes("airline_model_for_ferries", ferries, students=2)) == 2


def test_the_ferries_need_the_airline_model_of_the_logs():
    assert not passes("airline_model_for_ferries", lambda q: ferries(q, logs=False), students=3)


@pytest.mark.parametrize(("phi", "n", "h"), [(0.8, 5, 3), (-0.6, 4, 5), (0.0, 2, 1)])
def test_the_cost_of_a_needless_difference_agrees_with_simulation(phi, n, h):
    x = lfilter([1], [1, -phi], np.random.default_rng(1).normal(0, 2, (40_000, 30 + n + h)))[:, 30:]
    y = 7 + 0.5 * np.arange(1, n + h + 1) + x
    errors = y[:, -1] - y[:, n - 1] - h * np.diff(y[:, :n]).mean(axis=1)
    formula = exercise("cost_of_a_needless_difference").problem("", "").answer.answer
    assert formula(phi, 2, n, h) == pytest.approx(np.mean(errors**2), rel=0.025)
