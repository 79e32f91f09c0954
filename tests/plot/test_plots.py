"""The figures show the right numbers."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy.signal import periodogram
from statsmodels.tsa import stattools

import armalab as al

LAKE = al.load("lake_huron")


def test_plots_show_the_numbers_of_statsmodels_and_scipy():
    acf, pacf, spectrum = Figure().subplots(3)
    al.plot.acf_pacf(LAKE, [acf, pacf], lags=10, bands="bartlett")
    assert_allclose(pacf.lines[-1].get_ydata()[1::3], stattools.pacf(LAKE, 10, method="ywm")[1:])
    rho = stattools.acf(LAKE, nlags=10)
    assert_allclose(acf.lines[-1].get_ydata()[1::3], rho[1:])
    assert acf.patches[0].get_xy()[4, 1] == pytest.approx(
        1.96 * np.sqrt((1 + 2 * rho[1] ** 2 + 2 * rho[2] ** 2) / 98)
    )
    two_sided = periodogram(LAKE.to_numpy(), return_onesided=False)[1]
    assert_allclose(al.plot.spectrum(LAKE, spectrum).lines[0].get_ydata(), two_sided[1:50])


def test_the_diagnostics_plot_the_fits_own_test_even_with_gaps():
    plt.switch_backend("agg")
    fit = al.fit(al.load("co2").iloc[:90], (0, 1, 1), (0, 1, 0, 12))
    assert al.plot.diagnostics(fit)[3].lines[0].get_xydata()[-1] == pytest.approx(
        [24, fit.ljung_box(24).pvalue]
    )
    plt.close("all")
