"""Explorers for a process that moves all the time and is seen only now and then."""

from functools import cache, lru_cache

import numpy as np
from scipy.signal import lfilter

from .._base.inputs import Array
from ..plot.marks import AR, GUIDE, MA, THEORY
from ..theory.process import ARMA
from ._controls import NEW_SHOCKS, Control, Slider, Steps
from ._explorer import Explorer, Panels
from ._shared import about_zero

INTERVALS = (0.1, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0)
CORRELATION_TIMES = (0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0)
SHOWN = 30  # units of time in a path's panel
PAIRS = 300


def sampled_ou(kappa: float = 0.5, dt: float = 1.0) -> Explorer:
    """An Ornstein–Uhlenbeck path with σ = 1, and the AR(1) that is seen by sampling it every dt."""
    if not (-0.1 <= kappa <= 2 and INTERVALS[0] <= dt <= INTERVALS[-1]):
        raise ValueError(
            f"The explorer takes kappa from -0.1 to 2 and dt from 0.1 to 4, but they are {kappa!r} and {dt!r}. "
            "Only their product sets phi, so try another unit of time."
        )
    step, intervals = 0.05, np.linspace(0, 4.2, 85)
    times = step * np.arange(round(PAIRS * INTERVALS[-1] / step) + 1)

    def draw(panels: Panels, kappa: float, dt: float, seed: int) -> str:
        phi, euler = np.exp(-kappa * dt), 1 - kappa * dt
        x = _ou(kappa, step, _normals(len(times), seed))
        seen = dt * np.arange(PAIRS + 1)
        samples, early = np.interp(seen, times, x), times <= SHOWN

        panel = panels["path"]
        panel.set(title="One path, sampled every Δt", xlabel="time", ylabel="X")
        panel.set(xlim=(0, SHOWN), ylim=about_zero(x[early], 1, 64))
        panel.rule(y=0)
        panel.line(times[early], x[early], GUIDE, width=0.8, label="path")
        panel.points(seen[seen <= SHOWN], samples[seen <= SHOWN], label="samples")

        panel, limits = panels["pairs"], about_zero(samples, 1) if kappa > 0 else (-4.0, 4.0)
        panel.set(title=f"{PAIRS} pairs, and a line of slope φ", xlabel="previous sample", ylabel="sample")
        panel.set(xlim=limits, ylim=limits)
        if kappa > 0:
            panel.points(samples[:-1], samples[1:], size=2.5, alpha=0.7)
            panel.line(limits, phi * np.array(limits), AR)
        else:
            panel.explain("No steady cloud: the process is not stationary.")

        panel = panels["phi"]
        panel.set(title="The AR(1) coefficient", xlabel="sampling interval Δt", ylabel="φ")
        panel.set(xlim=(0, 4.2), ylim=(-1.2, 1.65))
        panel.rule(y=0)
        panel.line(intervals, np.exp(-kappa * intervals), AR, label="exp(−κΔt)")
        panel.line(intervals, 1 - kappa * intervals, GUIDE, dashed=True, label="Euler: 1 − κΔt")
        panel.handle("dt", dt, phi, "The sampling interval", AR, moves="x")

        values = f"φ = {phi:.3g}, where Euler's rule gives {round(euler, 3):zg}.".replace("-", "−")
        if kappa > 0:
            return f"{values} The half-life is {np.log(2) / kappa:.2f} units of time, whatever Δt is."
        return f"{values} " + ("Nothing pulls back: a random walk." if kappa == 0 else "Departures grow.")

    controls: dict[str, Control] = {
        "kappa": Slider("κ", kappa, -0.1, 2, 0.05),
        "dt": Steps("Δt", dt, INTERVALS),
    }
    return Explorer("Sampling", {**controls, "seed": NEW_SHOCKS}, ["path path", "pairs phi"], draw)


def coloured_noise(tau: float = 0.2, kappa: float = 0.5) -> Explorer:
    """The recovery rates that an AR(1) and an ARMA(1,1) report when the noise has the correlation time tau."""
    if not (CORRELATION_TIMES[0] <= tau <= CORRELATION_TIMES[-1] and 0.1 <= kappa <= 1):
        raise ValueError(
            f"The explorer takes tau from 0.02 to 10 and kappa from 0.1 to 1, but they are {tau!r} and "
            f"{kappa!r}. Both are measured against a sampling interval of 1."
        )
    step, lags, taus = 0.02, np.linspace(0, 6, 121), tuple(np.geomspace(0.02, 10, 40))
    times = step * np.arange(round(SHOWN / step) + 1)

    def backdrop(panels: Panels) -> None:
        path, acf, rates = panels["path"], panels["acf"], panels["rates"]
        path.rule(y=0)
        path.set(
            title="The noise, and the system that it drives", xlabel="time", ylabel="standard deviations"
        )
        path.set(xlim=(0, SHOWN), ylim=(-4, 4))
        acf.set(title="ACF", xlabel="time apart", ylabel="correlation", xlim=(0, 6), ylim=(0, 1.05))
        rates.set(title="The rate found, with unlimited data", xlabel="correlation time τ", ylabel="rate")
        rates.set(xlog=True, xlim=(0.017, 12), ylim=(0, 1.05))

    def draw(panels: Panels, tau: float, kappa: float, seed: int) -> str:
        # All but the end is a run-in, so that the start from rest is forgotten.
        noise = _ou(1 / tau, step, _normals(4 * len(times), seed)) * np.sqrt(2 / tau)
        x = lfilter([step], [1, -np.exp(-kappa * step)], noise) * np.sqrt(kappa * (kappa + 1 / tau))
        panels["path"].line(times, noise[-len(times) :], GUIDE, width=0.5, label="noise η")
        panels["path"].line(times[::3], x[-len(times) :: 3], width=1.5, label="system X")

        panel, rho = panels["acf"], _acf(lags, kappa, tau)
        panel.line(lags, rho, THEORY, label="of X")
        panel.points(lags[::20], rho[::20], THEORY)
        panel.line(lags, np.exp(-kappa * lags), GUIDE, dashed=True, label="if the noise were white")

        panel, (ar1, arma11) = panels["rates"], _reported_rates(kappa, (tau,))[:, 0]
        panel.rule(y=kappa, width=1.2, dashed=True, label="true κ")
        for curve, color, label in zip(_reported_rates(kappa, taus), (AR, MA), ("AR(1)", "ARMA(1,1)")):
            panel.line(taus, curve, color, label=label)
        panel.rule(x=tau)
        panel.points(tau, ar1, AR, size=5)
        panel.points(tau, arma11, MA, size=5)
        panel.handle("tau", tau, 0.95, "The correlation time", moves="x")

        slower = " The noise is now slower than the system." if kappa * tau > 1 else ""
        return f"The true rate is {kappa:.2f}. With Δt = 1, an AR(1) reports {ar1:.2f} and an ARMA(1,1) {arma11:.2f}.{slower}"

    controls: dict[str, Control] = {
        "tau": Steps("τ", tau, CORRELATION_TIMES),
        "kappa": Slider("κ", kappa, 0.1, 1, 0.05),
        "seed": NEW_SHOCKS,
    }
    return Explorer("Coloured noise", controls, ["path path", "acf rates"], draw, backdrop=backdrop)


@lru_cache(maxsize=4)
def _normals(n: int, seed: int) -> Array:
    return ARMA().simulate(n, seed)


def _ou(kappa: float, step: float, normals: Array) -> Array:
    """An exact path with σ = 1, from rest."""
    variance = -np.expm1(-2 * kappa * step) / (2 * kappa) if kappa else step
    return lfilter([0, np.sqrt(variance)], [1, -np.exp(-kappa * step)], normals)


def _acf(s: Array, kappa: float, tau: float) -> Array:
    """(λ exp(−κs) − κ exp(−λs)) / (λ − κ) with λ = 1/τ, in a form that also holds at λ = κ."""
    slow, gap = min(kappa, 1 / tau), abs(kappa - 1 / tau)
    return np.exp(-slow * s) * (1 + slow * (-np.expm1(-gap * s) / gap if gap else s))


@lru_cache(maxsize=64)
def _reported_rates(kappa: float, taus: tuple[float, ...]) -> Array:
    """−log φ of the best AR(1), in row 0, and of the best ARMA(1,1), in row 1, for each τ.

    Given θ, the series W = X/(1 + θB) should be an AR(1). Its best φ is then its lag-1 correlation, which
    leaves the error variance γ(0)(1 − φ²). The best θ makes that least.
    """
    rho = np.array([_acf(np.arange(151.0), kappa, tau) for tau in taus])
    gamma0, gamma1 = (rho @ weights for weights in _filter_weights())
    phi = gamma1 / gamma0
    best = (gamma0 * (1 - phi**2)).argmin(axis=1)
    return -np.log([rho[:, 1], phi[np.arange(len(taus)), best]])


@cache
def _filter_weights() -> list[Array]:
    """What ρ(0), …, ρ(150) of X, in rows, add to γ(0) and to γ(1) of X/(1 + θB), for each θ in columns."""
    h, theta = np.arange(151), np.linspace(0, 0.8, 321)
    # The filter's own autocovariances are (−θ)^|h| / (1 − θ²), and every lag of X but 0 counts on both sides.
    powers = np.vander(-theta, 152, increasing=True).T / (1 - theta**2)
    return [powers[abs(h - lag)] + powers[h + lag] * (h > 0)[:, None] for lag in (0, 1)]
