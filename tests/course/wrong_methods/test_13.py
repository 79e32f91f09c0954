"""Set 13: wrong methods carried out as a student would, and the starred problems' formulas."""

import numpy as np
import pytest
from scipy import stats
from support import passes

import armalab as al
from armalab.exercises import fractional_acf, fractional_weights


@pytest.fixture(scope="module")
def rivers():
    return [al.homework("memory_or_moved_gauge", student=f"s{n}").memory_or_moved_gauge for n in range(25)]


def mark(q, part, value):
    return q._problem.parts[part].mark(value)


def real_record(q):
    return q.levels[q._problem.parts["gauge"].answer].to_numpy()


@pytest.mark.parametrize("measure", [lambda x: al.fit_arfima(x).d, lambda x: x.autocorr(20)])
def test_the_whole_record_points_to_a_moved_gauge(rivers, measure):
    assert not any(mark(q, "gauge", q.levels.apply(measure).idxmax()).credit for q in rivers)


@pytest.mark.parametrize(
    "fit",
    [
        lambda x, moved: al.fit_arfima(x[:moved]),
        lambda x, moved: al.fit_arfima(x[moved:]),
        lambda x, moved: al.fit_arfima(np.r_[x[:moved] - x[:moved].mean(), x[moved:] - x[moved:].mean()]),
        lambda x, moved: al.fit_arfima(x, p=1),
    ],
)
def test_another_fit_to_the_right_gauge_is_named(rivers, fit):
    assert all(mark(q, "d", fit(real_record(q), q.moved)).slips for q in rivers[:8])


def test_the_right_fit_passes_whole_or_rounded(rivers):
    for q in rivers:
        fit = al.fit_arfima(real_record(q))
        assert mark(q, "d", fit).credit == mark(q, "d", round(fit.d, 3)).credit == 1


@pytest.mark.parametrize("lag", [1, 30, 200])
def test_the_highest_acf_is_not_the_hyperbola(lag):
    assert not passes(
        "spot_the_hyperbola", lambda q: [q.acfs.loc[lag].idxmax(), q._problem.parts["d"].answer]
    )


def test_a_thousand_weights_are_not_enough():
    def cut_short(x, d):
        return np.convolve(x, fractional_weights(d, 1000))[: len(x)]

    assert not passes("write_the_fractional_difference", lambda q: [cut_short], 10)


def test_the_dams_formula_agrees_with_the_exact_acf_over_long_periods():
    def summed(d, *lengths):
        past, gap, future = (100 * n for n in lengths)
        rho = np.append(1, fractional_acf(d, past + gap + future))

        def covariance(m, start, n):
            lags = np.arange(start - m + 1, start + n)
            pairs = np.minimum(m, start + n - lags) - np.maximum(0, start - lags)
            return pairs @ rho[abs(lags)]

        return covariance(past, past + gap, future) / np.sqrt(
            covariance(past, 0, past) * covariance(future, 0, future)
        )

    assert len(passes("old_record_new_dam", lambda q: [summed], 5)) == 5


def test_the_stores_recursion_agrees_with_the_moments_of_phi():
    b, h = 0.3, np.arange(1, 5)
    assert np.cumprod(h / (h + b)) == pytest.approx([stats.beta(1, b).moment(lag) for lag in h])
