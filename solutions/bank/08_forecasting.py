"""Set 08: forecasting."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from armalab import ARMA, fit, plot
from armalab.exercises import (
    Array,
    Choice,
    Draws,
    Function,
    Judgement,
    Number,
    Parts,
    Problem,
    Slip,
    Written,
    exercise,
)


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Write the equation for tomorrow, and put 0 for its shock. Then do the same for the day after.",
        "In the second equation φ₁ multiplies your forecast for tomorrow, and φ₂ multiplies `today`.",
    ),
    moral="Run the equation forward, with 0 for each future shock and a forecast for each future value.",
    lesson="08_forecasting#By hand: an AR(2)",
    revision=2,
)
def solar_farm_forecast(draws: Draws) -> Problem:
    c, phi1, phi2 = draws.number(4, 12, 1), draws.number(0.4, 0.65), draws.number(0.1, 0.3)
    yesterday, today = (round(c / (1 - phi1 - phi2) * draws.number(0.6, 1.4), 1) for _ in range(2))

    def run(c: float, older: float, newer: float) -> list[float]:
        first = c + phi1 * newer + phi2 * older
        return [first, c + phi1 * first + phi2 * newer]

    first, second = run(c, yesterday, today)
    return Problem(
        {"c": c, "phi": [phi1, phi2], "yesterday": yesterday, "today": today},
        Number(
            [first, second],
            [
                Slip(
                    "lags_swapped",
                    [(swapped := c + phi1 * yesterday + phi2 * today), c + phi1 * today + phi2 * swapped],
                    "It looks as if the lags have changed places: φ₁ multiplies the more recent value.",
                ),
                Slip(
                    "days_swapped",
                    run(c, today, yesterday),
                    "It looks as if the two days have changed places: φ₁ multiplies `today` in the first forecast.",
                ),
                Slip(
                    "intercept_as_mean",
                    run(c * (1 - phi1 - phi2), yesterday, today),
                    "It looks as if you treated c as the mean. It is the intercept, so nothing is subtracted from the values.",
                ),
                Slip(
                    "no_intercept",
                    run(0, yesterday, today),
                    "It looks as if the intercept is missing from both days.",
                ),
                Slip(
                    "stale_lag",
                    [first, c + phi1 * first + phi2 * yesterday],
                    "The first is right. The second looks as if φ₂ still multiplies `yesterday`. Both lags move on by a day.",
                ),
                Slip(
                    "mean_as_intercept",
                    run(c / (1 - phi1 - phi2), yesterday, today),
                    "It looks as if the mean stands where the intercept c belongs.",
                    since=2,
                ),
                Slip(
                    "repeated",
                    [first, first],
                    "The first is right, and it looks as if you repeated it. The second builds on it.",
                    since=2,
                ),
                Slip(
                    "second_swapped",
                    [first, c + phi1 * today + phi2 * first],
                    "The first is right. In the second it looks as if the lags have changed places.",
                    since=2,
                ),
                Slip(
                    "second_one_lag",
                    [first, c + phi1 * first],
                    "The first is right. The second looks as if it has lost its φ₂ term.",
                    since=2,
                ),
                Slip(
                    "future_value_zero",
                    [first, c + phi2 * today],
                    "The first is right. It looks as if you then put 0 for tomorrow's value. Only shocks become 0.",
                    since=2,
                ),
                Slip(
                    "second_no_intercept",
                    [first, second - c],
                    "The first is right. The second looks as if it has lost the intercept.",
                    since=2,
                ),
            ],
            tolerance=0.015,
        ),
        model=f"$X_t = {c:g} + {phi1:g} X_{{t-1}} + {phi2:g} X_{{t-2}} + Z_t$",
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The last shock is the error of the last one-step forecast: what happened minus what was expected.",
        "Work with departures from μ. θ enters the first forecast only; each later departure is φ times the one before.",
    ),
    moral="The last shock is the last one-step error, and it enters only the first q forecast equations.",
    lesson="08_forecasting#By hand: an ARMA(1,1) and its last shock",
    revision=2,
)
def forecast_from_last_shock(draws: Draws) -> Problem:
    mu, phi, theta = draws.integer(40, 90), draws.number(0.5, 0.9, 1), draws.signed(0.2, 0.45)
    gap, shock = draws.signed(3, 9, 1), draws.signed(1.5, 4, 1)

    def run(carried: float) -> Array:
        return mu + (phi * gap + carried) * phi ** np.arange(3)

    return Problem(
        {
            "mu": mu,
            "phi": phi,
            "theta": theta,
            "expected": round(mu + gap - shock, 1),
            "observed": round(mu + gap, 1),
        },
        Number(
            run(theta * shock),
            [
                Slip(
                    "no_shock",
                    run(0),
                    "It looks as if you put 0 for this week's shock. It has happened, so work it out.",
                ),
                Slip(
                    "shock_sign",
                    run(-theta * shock),
                    "It looks as if the θ term has the wrong sign. A shock is observed minus expected, and θ times it is added.",
                ),
                Slip(
                    "departure_as_shock",
                    run(theta * gap),
                    "It looks as if you took the departure from μ for the shock. The shock is only the part that was not expected.",
                ),
                Slip(
                    "shock_reused",
                    run(0) + theta * shock * np.cumsum(phi ** np.arange(3)),
                    "The first is right. It looks as if you then used the same shock again, where θ multiplies a future one.",
                ),
                Slip(
                    "shock_unweighted",
                    run(shock),
                    "It looks as if the last shock was not multiplied by θ.",
                    since=2,
                ),
                Slip(
                    "from_expected",
                    run((theta - phi) * shock),
                    "It looks as if φ multiplies the departure of `expected`. This week's true value is known.",
                    since=2,
                ),
                Slip(
                    "shock_not_carried",
                    run(0) + [theta * shock, 0, 0],
                    "The first is right. The others look like an AR(1)'s. Build each on the forecast before it.",
                    since=2,
                ),
                Slip(
                    "shock_never_fades",
                    run(0) + theta * shock,
                    "The first is right. It looks as if the whole θ term was added to the later ones too.",
                    since=2,
                ),
                Slip(
                    "departures",
                    run(theta * shock) - mu,
                    "These look like the departures from μ. Add it back.",
                    since=2,
                ),
                Slip(
                    "no_mean",
                    run(theta * shock + phi * mu) - mu,
                    "It looks as if μ was left out. φ multiplies the departure from it.",
                    since=2,
                ),
                Slip(
                    "mean_as_intercept",
                    run(theta * shock) + mu * np.cumsum(phi ** np.arange(1, 4)),
                    "It looks as if φ multiplies the whole value. Subtract μ first.",
                    since=2,
                ),
            ],
            tolerance=0.015,
        ),
        model=ARMA(phi, theta, mean=mu),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "Three shocks are still to come. Find the weight with which each one reaches the value three steps ahead.",
        "ψ₁ = φ + θ and ψ₂ = φψ₁. The error's variance is σ² times the sum of the squared weights, ψ₀ = 1 included.",
    ),
    moral="The h-step error is made of h future shocks, weighted by ψ₀ to ψ_(h−1).",
    lesson="08_forecasting#How wrong will it be?",
    revision=2,
)
def three_step_interval(draws: Draws) -> Problem:
    phi, theta = draws.number(0.6, 0.9, 1), draws.number(0.2, 0.7, 1)
    sigma2 = draws.number(9, 25, 1) if draws.revision >= 2 else draws.number(1.5, 6, 1)
    forecast = draws.number(20, 60, 1)
    psi, sigma = ARMA(phi, theta).psi(3), np.sqrt(sigma2)
    se = sigma * np.linalg.norm(psi[:3])
    wrong = [
        ("one_step", sigma, "It looks as if you used σ alone, which is the standard error one step ahead."),
        ("variance", se**2, "It looks as if you used the variance of the error. Take its square root."),
        (
            "sigma_squared",
            sigma * se,
            "It looks as if you took `sigma2` for σ. It is σ², so it belongs under the root.",
        ),
        (
            "weight_too_many",
            sigma * np.linalg.norm(psi),
            "It looks as if you counted ψ₃, which belongs to a shock that is already known.",
        ),
        (
            "weight_too_few",
            sigma * np.linalg.norm(psi[:2]),
            "It looks as if you counted two future shocks, and there are three.",
        ),
        (
            "no_newest_shock",
            sigma * np.linalg.norm(psi[1:3]),
            "It looks as if the newest shock, with ψ₀ = 1, is missing.",
        ),
        (
            "no_theta",
            sigma * np.linalg.norm(ARMA(phi).psi(2)),
            "It looks as if your ψ-weights are an AR(1)'s, with no θ.",
        ),
    ]
    wrong_weights: list[tuple[str, Array | list[float], str]] = [
        ("weights_unsquared", np.sqrt(psi[:3]), "It looks as if the weights were not squared."),
        (
            "weights_added",
            [psi[:3].sum()],
            "It looks as if you added the weights first. Square each, and then add.",
        ),
        (
            "random_walk",
            [1, 1, 1],
            "This looks like σ√3, a random walk's. Here the shocks have unequal weights.",
        ),
        ("minus_theta", ARMA(phi, -theta).psi(2), "It looks as if θ has the wrong sign. ψ₁ is φ + θ."),
        (
            "theta_again",
            [1, psi[1], psi[2] + theta],
            "It looks as if θ was added to ψ₂ as well. It is added only to ψ₁.",
        ),
        (
            "theta_not_shrunk",
            [1, psi[1], phi**2 + theta],
            "It looks as if you took φ² + θ for ψ₂. φ multiplies the whole of ψ₁.",
        ),
        (
            "psi_squared",
            [1, psi[1], psi[1] ** 2],
            "It looks as if you took ψ₁² for ψ₂. After ψ₁ the weights shrink by φ.",
        ),
        (
            "theta_only_once",
            [1, psi[1], phi**2],
            "It looks as if you took φ² for ψ₂. It is built on ψ₁, so θ is still in it.",
        ),
        (
            "far_ahead",
            np.sqrt([1 + psi[1] ** 2 / (1 - phi**2)]),
            "This looks like the standard deviation of the process, which counts every shock.",
        ),
    ]
    z = ndtri(0.975)
    return Problem(
        {"phi": phi, "theta": theta, "sigma2": sigma2, "forecast": forecast},
        Parts(
            se=Number(
                se,
                [
                    *(Slip(*slip) for slip in wrong),
                    *(
                        Slip(name, sigma * np.linalg.norm(weights), why, since=2)
                        for name, weights, why in wrong_weights
                    ),
                ],
                tolerance=0.025,
            ),
            upper=Number(
                forecast + z * se,
                [
                    *(Slip(name, forecast + z * value, why) for name, value, why in wrong),
                    Slip(
                        "one_se",
                        forecast + se,
                        "This looks like one standard error above the forecast. That interval covers only 68%.",
                    ),
                    Slip("lower_end", forecast - z * se, "This looks like the lower end."),
                    Slip(
                        "two_se", forecast + 2 * se, "It looks as if your multiplier is 2. Use 1.96.", since=2
                    ),
                    Slip(
                        "one_tail",
                        forecast + 1.645 * se,
                        "This looks like the end of a 90% interval. Use 1.96.",
                        since=2,
                    ),
                    Slip(
                        "half_width",
                        z * se,
                        "This looks like half the interval's width. Add it to the forecast.",
                        since=2,
                    ),
                ],
                tolerance=0.05,
                follows=lambda se: forecast + z * se,
            ),
        ),
        model=ARMA(phi, theta),
    )


@exercise(
    points=2,
    task="plot",
    hints=(
        "Without an AR part, nothing carries a forecast on once the known shocks have left the equation.",
        "Find the fan whose forecast lands exactly on the mean and stays there. Count the forecasts before it lands.",
    ),
    moral="An MA(q) knows something about the next q values, and nothing about any after them.",
    lesson="08_forecasting#Further ahead, only the AR part acts",
)
def whose_forecast_fan(draws: Draws) -> Problem:
    q, radius = draws.integer(2, 5), draws.number(0.85, 0.92)
    processes = {
        "MA": ARMA(theta=draws.number(0.85, 0.95) - 0.08 * np.arange(q)),
        "decay": ARMA(draws.number(0.75, 0.87)),
        "wave": ARMA([2 * radius * np.cos(draws.number(0.8, 1.2)), -(radius**2)]),
    }
    looks = {
        "MA": "",
        "decay": "In {} the forecast closes the same share of its gap at every step, which takes an AR part.",
        "wave": "In {} the forecast is a damped wave that goes on and on, which takes complex AR roots.",
    }
    kinds = dict(zip("ABC", draws.shuffled(list(processes))))
    fans = {}
    for letter, kind in kinds.items():
        psi = processes[kind].psi(10)
        mean, reach = draws.signed(2.5, 3.5) * psi[1:], 1.96 * np.sqrt(np.cumsum(psi[:-1] ** 2))
        columns = {"mean": mean, "lower": mean - reach, "upper": mean + reach}
        fans[letter] = pd.DataFrame(columns, index=range(1, 11)).round(3) + 0.0
    reasons = {letter: looks[kind].format(letter) for letter, kind in kinds.items()}
    return Problem(
        {},
        Parts(
            letter=Choice(next(letter for letter in kinds if kinds[letter] == "MA"), reasons),
            order=Judgement(
                [q],
                {
                    q + 1: "At that horizon the forecast is already the mean: no known shock reaches it.",
                    q - 1: "One step beyond that, a known shock still holds the forecast off the mean.",
                },
                "Find the last horizon at which a known shock still moves the forecast.",
            ),
        ),
        data={"fans": fans},
    )


@exercise(
    points=2,
    task="concept",
    hints=(
        "So far ahead the past is no help. The outcome has the mean and the variance of the process itself.",
        "An AR(1) has γ(0) = σ²/(1 − φ²). What is the variance of the difference of two independent such values?",
    ),
    moral="A forecast that flattens is right: lifelike wiggles in the wrong places double the squared error.",
    lesson="08_forecasting#A forecast that flattens is right",
    revision=2,
)
def price_of_wiggles(draws: Draws) -> Problem:
    phi, sigma = draws.number(0.5, 0.85), draws.number(1.5, 5, 1)
    variance = ARMA(phi, sigma=sigma).variance
    reach = 0.05 + 0.02 * variance  # allows for φ² rounded to two places
    return Problem(
        {"phi": phi, "sigma": sigma},
        Parts(
            flat=Number(
                variance,
                [
                    Slip(
                        "one_step",
                        sigma**2,
                        "This looks like the answer for one step ahead. By now many shocks have piled up.",
                    ),
                    Slip("root", np.sqrt(variance), "This looks like the standard error. Give its square."),
                    Slip(
                        "phi_unsquared",
                        sigma**2 / (1 - phi),
                        "It looks as if you summed the weights. Variances add with their squares.",
                    ),
                    Slip("sigma_unsquared", variance / sigma, "It looks as if `sigma` was not squared."),
                    Slip(
                        "two_steps",
                        sigma**2 * (1 + phi**2),
                        "This looks like two shocks' worth, and 100 are to come.",
                        since=2,
                    ),
                    Slip(
                        "random_walk",
                        100 * sigma**2,
                        "This looks like a random walk's. Here the older shocks fade.",
                        since=2,
                    ),
                    Slip(
                        "square_of_sum",
                        (sigma / (1 - phi)) ** 2,
                        "This looks like the square of the weights' sum. Square each one first.",
                        since=2,
                    ),
                ],
                decimals=1,
                tolerance=reach,
            ),
            lifelike=Number(
                2 * variance,
                [
                    Slip(
                        "perfect",
                        0.0,
                        "This looks like a perfect match. The path has its own shocks, so its wiggles come at other times.",
                    ),
                    Slip(
                        "as_good",
                        variance,
                        "This looks like the outcome's wiggles alone. The simulated path strays too.",
                    ),
                    Slip(
                        "errors_added",
                        4 * variance,
                        "It looks as if you added two standard deviations. Independent errors add their variances.",
                    ),
                    Slip(
                        "one_step",
                        2 * sigma**2,
                        "This looks like the answer for one step ahead. Both paths have strayed further by now.",
                    ),
                    Slip(
                        "one_more_shock",
                        variance + sigma**2,
                        "It looks as if the simulated path has only one shock. It has 100.",
                        since=2,
                    ),
                ],
                decimals=1,
                tolerance=2 * reach,
                follows=lambda flat: 2 * flat,
            ),
        ),
        model=ARMA(phi),
    )


@exercise(
    points=2,
    task="by hand",
    hints=(
        "The exponential keeps values in order, so it carries over anything defined by order. It does not carry over averages.",
        "The mean needs half the variance of the log added first. For the interval, find its end in logs and then convert.",
    ),
    moral="Exponentiating carries over the median and the interval; the mean is larger by the factor exp(s²/2).",
    lesson="08_forecasting#Undoing a log gives the median",
    revision=2,
)
def undo_the_log_forecast(draws: Draws) -> Problem:
    m, s = draws.number(4, 5.5), draws.number(0.4, 0.85)
    median, mean = np.exp(m), np.exp(m + s**2 / 2)
    in_logs = "This looks as if it is still on the log scale."
    return Problem(
        {"m": m, "s": s},
        Parts(
            median=Number(
                median,
                [
                    Slip("in_logs", m, in_logs),
                    Slip(
                        "mean", mean, "This looks like the mean, which the few very large outcomes pull up."
                    ),
                    Slip(
                        "base_ten",
                        10**m,
                        "This looks like a power of 10. The log is the natural one, so undo it with `np.exp`.",
                    ),
                ],
                decimals=0,
            ),
            mean=Number(
                mean,
                [
                    Slip(
                        "median",
                        median,
                        "This looks like the median, which is what undoing the log gives. The mean is larger.",
                    ),
                    Slip(
                        "unsquared",
                        np.exp(m + s / 2),
                        "It looks as if s was not squared. The correction uses the variance.",
                    ),
                    Slip(
                        "unhalved",
                        np.exp(m + s**2),
                        "It looks as if you added the whole variance. The correction is half of it.",
                    ),
                    Slip("in_logs", m + s**2 / 2, in_logs, since=2),
                    Slip(
                        "subtracted",
                        np.exp(m - s**2 / 2),
                        "It looks as if the correction was subtracted. The mean lies above the median.",
                        since=2,
                    ),
                    Slip(
                        "approximated",
                        median * (1 + s**2 / 2),
                        "This looks like the median times 1 + s²/2, an approximation for small s. Use the exact factor.",
                        since=2,
                    ),
                ],
                decimals=0,
                follows=lambda median: median * np.exp(s**2 / 2),
            ),
            upper=Number(
                np.exp(m + 1.96 * s),
                [
                    Slip("in_logs", m + 1.96 * s, in_logs),
                    Slip(
                        "converted_apart",
                        median + 1.96 * np.exp(s),
                        "It looks as if you converted m and s separately. Find the end in logs, and convert that.",
                    ),
                    Slip(
                        "corrected",
                        mean * np.exp(1.96 * s),
                        "It looks as if you corrected the end of the interval. Only the mean needs that.",
                    ),
                    Slip(
                        "variance",
                        np.exp(m + 1.96 * s**2),
                        "It looks as if 1.96 multiplies the variance. It multiplies s.",
                        since=2,
                    ),
                    Slip("lower_end", np.exp(m - 1.96 * s), "This looks like the lower end.", since=2),
                    Slip(
                        "two_se", np.exp(m + 2 * s), "It looks as if your multiplier is 2. Use 1.96.", since=2
                    ),
                    Slip(
                        "one_tail",
                        np.exp(m + 1.645 * s),
                        "This looks like the end of a 90% interval. Use 1.96.",
                        since=2,
                    ),
                    Slip(
                        "symmetric",
                        mean * (1 + 1.96 * np.sqrt(np.expm1(s**2))),
                        "This looks like the mean plus 1.96 standard deviations, in orders. Only the log is Gaussian.",
                        since=2,
                    ),
                ],
                decimals=0,
                follows=lambda median: median * np.exp(1.96 * s),
            ),
        ),
        model=rf"$\log(\text{{orders}}) \sim N({m:g},\ {s:g}^2)$",
    )


def _run_on(
    phi: Array,
    theta: Array,
    x: Array,
    z: Array,
    steps: int,
    hold_shock: bool = False,
    hold_value: bool = False,
    future: float = 0.0,
) -> Array:
    values, shocks = list(x), list(z)
    for _ in range(steps):
        latest = x if hold_value else values
        values.append(phi @ latest[::-1][: len(phi)] + theta @ shocks[::-1][: len(theta)])
        if not hold_shock:
            shocks.append(future)
    return np.array(values[len(x) :])


@exercise(
    points=3,
    task="function",
    hints=(
        "Copy `x` and `z` into lists. At each step work out one forecast, and make both lists one longer.",
        "`phi[0]` multiplies the last entry of the values, and `theta[0]` the last of the shocks. A future shock is 0.",
    ),
    moral="A forecast is the ARMA machine run on with no new shocks.",
    lesson="08_forecasting#The best guess",
)
def write_the_forecaster(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        sizes = [
            (1, 0, 1, 2),
            (0, 1, 2, 2),
            (1, 1, 2, 3),
            (2, 0, 3, 3),
            (0, 2, 3, 4),
            (3, 2, 6, 1),
            (2, 3, 6, 8),
        ]
        return [
            {
                "phi": np.array([draws.signed(0.1, 0.8 / p) for _ in range(p)]),
                "theta": np.array([draws.signed(0.1, 0.9 / q) for _ in range(q)]),
                "x": np.array([draws.signed(0.5, 3, 1) for _ in range(n)]),
                "z": np.array([draws.signed(0.5, 2, 1) for _ in range(n)]),
                "steps": steps,
            }
            for p, q, n, steps in [*sizes, (0, 0, 6, 2)]
        ]

    return Problem(
        {},
        Function(
            _run_on,
            cases,
            [
                Slip(
                    "no_past_shocks",
                    lambda phi, theta, x, z, steps: _run_on(phi, theta, x, 0 * z, steps),
                    "It looks as if the past shocks are ignored. Only future shocks are replaced by 0.",
                ),
                Slip(
                    "shocks_never_age",
                    partial(_run_on, hold_shock=True),
                    "It looks as if the same shocks are used at every step. Each step should add a new shock of 0.",
                ),
                Slip(
                    "reversed_lags",
                    lambda phi, theta, x, z, steps: _run_on(phi[::-1], theta[::-1], x, z, steps),
                    "It looks as if the lags run backwards: the first coefficient belongs to the latest value.",
                ),
                Slip(
                    "with_the_past",
                    lambda phi, theta, x, z, steps: np.append(x, _run_on(phi, theta, x, z, steps)),
                    "This looks like the past followed by the forecasts. Return the forecasts alone.",
                ),
                Slip(
                    "values_never_age",
                    partial(_run_on, hold_value=True),
                    "It looks as if the same values are used at every step. Each forecast should join them.",
                ),
                Slip(
                    "last_shock_repeated",
                    lambda phi, theta, x, z, steps: _run_on(phi, theta, x, z, steps, future=z[-1]),
                    "It looks as if the future shocks repeat the last one. Their forecast is 0.",
                ),
                Slip(
                    "minus_theta",
                    lambda phi, theta, *rest: _run_on(phi, -theta, *rest),
                    "It looks as if the θ terms are subtracted. In this course they are added.",
                ),
                Slip(
                    "reversed_phi",
                    lambda phi, *rest: _run_on(phi[::-1], *rest),
                    "It looks as if the AR lags run backwards: `phi[0]` belongs to the latest value.",
                ),
                Slip(
                    "reversed_theta",
                    lambda phi, theta, *rest: _run_on(phi, theta[::-1], *rest),
                    "It looks as if the MA lags run backwards: `theta[0]` belongs to the latest shock.",
                ),
                Slip(
                    "oldest_first",
                    lambda phi, theta, x, z, steps: _run_on(phi, theta, x[::-1], z[::-1], steps),
                    "It looks as if you took `x[0]` and `z[0]` for the latest. They are the oldest.",
                ),
                Slip(
                    "first_lags_only",
                    lambda phi, theta, *rest: _run_on(phi[:1], theta[:1], *rest),
                    "It looks as if only the first φ and the first θ are used.",
                ),
            ],
        ),
    )


def _from_origin(y: Array, n: int, mu: float, phi: float) -> Array:
    return mu + (y[n - 1] - mu) * phi ** np.arange(1, len(y) - n + 1)


@exercise(
    points=2,
    task="bug",
    hints=(
        "Change a value in `y[n:]` and call the function again. Should a real forecast notice?",
        "Only the first forecast may use an observed value, the last of `y[:n]`. Each later one builds on the one before.",
    ),
    moral="A prediction that is handed each true value in turn is a one-step prediction, however long its curve.",
    lesson="08_forecasting#In-sample predictions are not forecasts",
)
def forecast_that_peeks(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, object]]:
        return [
            {
                "y": np.array([10 + draws.signed(1, 4, 1) for _ in range(length)]).round(1),
                "n": n,
                "mu": 10.0,
                "phi": draws.signed(0.5, 0.9, 1),
            }
            for length, n in [(4, 2), (5, 1), (6, 5), (9, 4), (20, 12)]
        ]

    return Problem(
        {},
        Function(
            _from_origin,
            cases,
            [
                Slip(
                    "in_sample",
                    lambda y, n, mu, phi: mu + phi * (y[n - 1 : -1] - mu),
                    "These look like one-step predictions: after the first, each uses a value from beyond the origin.",
                ),
                Slip(
                    "origin_too_late",
                    lambda y, n, mu, phi: _from_origin(y[1:].tolist() + [0.0], n, mu, phi),
                    "It looks as if you start from `y[n]`, which is the first value that is not yet known.",
                ),
                Slip(
                    "never_decays",
                    lambda y, n, mu, phi: np.full(len(y) - n, mu + phi * (y[n - 1] - mu)),
                    "Nothing peeks now, but it looks as if every horizon gets the one-step forecast.",
                ),
                Slip(
                    "power_too_low",
                    lambda y, n, mu, phi: mu + (_from_origin(y, n, mu, phi) - mu) / phi,
                    "It looks as if your first forecast is the last known value. It is already one step ahead.",
                ),
                Slip(
                    "power_from_start",
                    lambda y, n, mu, phi: mu + (y[n - 1] - mu) * phi ** np.arange(n, len(y)),
                    "It looks as if the power of φ is the position in `y`. Count the steps from the origin.",
                ),
                Slip(
                    "origin_at_the_end",
                    lambda y, n, mu, phi: _from_origin(np.full(len(y), y[-1]), n, mu, phi),
                    "It looks as if you start from `y[-1]`, which is held back.",
                ),
                Slip(
                    "no_mean",
                    lambda y, n, mu, phi: _from_origin(y, n, 0, phi),
                    "It looks as if your forecasts return to 0. They should return to `mu`.",
                ),
            ],
        ),
    )


@exercise(
    points=2,
    task="code",
    hints=(
        "The analyst's numbers decide where the interval lies. The true ones decide where the outcome falls.",
        "Each set of numbers gives a mean μ + φ²(x − μ) and a standard error σ√(1 + φ²). Use `norm.cdf` at both ends.",
    ),
    moral="Errors in the estimates put an interval in the wrong place and give it the wrong width.",
    lesson="08_forecasting#Is 95% really 95%?",
    revision=2,
)
def coverage_with_estimates(draws: Draws) -> Problem:
    phi, sigma, last = draws.number(0.75, 0.9), draws.number(1.5, 3, 1), draws.signed(2, 6, 1)
    phi_hat, sigma_hat = round(phi - draws.number(0.1, 0.3), 2), round(sigma * draws.number(0.7, 0.95), 1)
    mu_hat = draws.signed(0.5, 3, 1)
    centre, se = mu_hat + phi_hat**2 * (last - mu_hat), sigma_hat * np.hypot(1, phi_hat)
    true_centre, true_se = phi**2 * last, sigma * np.hypot(1, phi)

    def covered(offset: float, se: float, true_se: float) -> float:
        return float(ndtr((offset + 1.96 * se) / true_se) - ndtr((offset - 1.96 * se) / true_se))

    answer = covered(centre - true_centre, se, true_se)
    return Problem(
        {
            "phi": phi,
            "sigma": sigma,
            "mu_hat": mu_hat,
            "phi_hat": phi_hat,
            "sigma_hat": sigma_hat,
            "last": last,
        },
        Number(
            answer,
            [
                Slip(
                    "promised",
                    0.95,
                    "This looks like the promise, which holds only if the estimates are the truth.",
                ),
                Slip(
                    "same_centre",
                    covered(0, se, true_se),
                    "It looks as if you allowed only for the wrong width. The interval is also centred in the wrong place.",
                ),
                Slip(
                    "estimated_spread",
                    covered(centre - true_centre, se, se),
                    "It looks as if you allowed only for the wrong centre. The outcome also has the true standard error, not hers.",
                ),
                Slip(
                    "one_step_se",
                    covered(centre - true_centre, sigma_hat, sigma),
                    "It looks as if you used the standard errors for one step ahead. Two shocks are still to come.",
                ),
                Slip(
                    "percent",
                    100 * answer,
                    "This looks like a percentage. Give a probability between 0 and 1.",
                ),
                Slip(
                    "one_step",
                    covered(mu_hat + phi_hat * (last - mu_hat) - phi * last, sigma_hat, sigma),
                    "This looks like the coverage one step ahead. Go two steps.",
                    since=2,
                ),
                Slip(
                    "one_step_centres",
                    covered(mu_hat + phi_hat * (last - mu_hat) - phi * last, se, true_se),
                    "It looks as if your two centres are for one step ahead. Each departure shrinks twice.",
                    since=2,
                ),
                Slip(
                    "no_mean",
                    covered(phi_hat**2 * last - true_centre, se, true_se),
                    "It looks as if her forecast returns to 0. She believes that the mean is `mu_hat`.",
                    since=2,
                ),
                Slip(
                    "mean_not_subtracted",
                    covered(mu_hat + phi_hat**2 * last - true_centre, se, true_se),
                    "It looks as if her φ acts on `last` itself. It acts on the departure from `mu_hat`.",
                    since=2,
                ),
                Slip(
                    "outcome_one_shock",
                    covered(centre - true_centre, se, sigma),
                    "It looks as if you gave the outcome the standard deviation `sigma`. Two shocks are still to come.",
                    since=2,
                ),
                Slip(
                    "mean_not_restored",
                    covered(centre - mu_hat - true_centre, se, true_se),
                    "It looks as if her interval is centred on the departure from `mu_hat`. Add `mu_hat` back.",
                    since=2,
                ),
                Slip(
                    "roles_swapped",
                    covered(centre - true_centre, true_se, se),
                    "It looks as if the roles are swapped. Her numbers make the interval, and the true ones the outcome.",
                    since=2,
                ),
                Slip(
                    "one_tail",
                    ndtr((abs(centre - true_centre) + 1.96 * se) / true_se),
                    "It looks as if you allowed for a miss on only one side.",
                    since=2,
                ),
                Slip(
                    "other_tail",
                    ndtr((1.96 * se - abs(centre - true_centre)) / true_se),
                    "It looks as if you counted the likelier miss alone. The outcome can fall beyond either end.",
                    since=2,
                ),
            ],
            decimals=3,
            tolerance=0.0015 if draws.revision >= 2 else 0.004,
        ),
        model={"The truth": ARMA(phi), "Her model": ARMA(phi_hat, mean=mu_hat)},
    )


def _near_likelihood(y: Array) -> ARMA:
    """An AR(2)'s maximum-likelihood estimates, very nearly, in closed form."""
    n, mu = len(y), y.mean()
    for _ in range(2):
        x = y - mu
        sums = np.array([[x[i : n - j] @ x[j : n - i] for j in range(3)] for i in range(3)])
        moments = sums / (n - np.add.outer(range(3), range(3)))
        phi = np.linalg.solve(moments[1:, 1:], moments[0, 1:])
        weights = np.r_[1, 1 - phi[0], np.full(n - 4, 1 - phi.sum()), 1 - phi[0], 1]
        mu = np.average(y, weights=weights)
    polynomial = np.r_[1, -phi]
    return ARMA(phi, mean=mu, sigma=np.sqrt(polynomial @ sums @ polynomial / n))


def _reservoir(y: Array, process: ARMA) -> tuple[tuple[float, list[Slip]], tuple[float, list[Slip]]]:
    """The forecast four weeks ahead and the floor under these estimates, each with its slips."""
    phi, mu, z = np.array(process.phi), process.mean, ndtri(0.9)
    mean = mu + _run_on(phi, np.empty(0), y[-2:] - mu, np.empty(0), 5)
    se = process.sigma * np.sqrt(np.cumsum(process.psi(60) ** 2))
    expected = [
        Slip("one_step", mean[0], "This looks like next week's forecast. Read the fourth row."),
        Slip("mean", mu, "This looks like the mean, which the forecast has not yet reached."),
        Slip(
            "in_sample",
            mu + phi @ (y[[-2, -3]] - mu),
            "This looks like the in-sample prediction of the last week in the data, not a forecast.",
        ),
        Slip("third_week", mean[2], "This looks like the third week's forecast.", since=2),
        Slip(
            "fifth_week",
            mean[4],
            "This looks like the fifth week's forecast. The first row is already one week ahead.",
            since=2,
        ),
    ]
    floor = [
        Slip(
            "level_95",
            mean[3] - ndtri(0.975) * se[3],
            "This looks like the end of a 95% interval, which leaves only 2.5% below it.",
        ),
        Slip(
            "level_90",
            mean[3] - ndtri(0.95) * se[3],
            "This looks like the end of a 90% interval, which leaves only 5% below it.",
        ),
        Slip(
            "one_step_se",
            mean[3] - z * se[0],
            "It looks as if you used σ, the standard error one week ahead.",
        ),
        Slip("upper_end", mean[3] + z * se[3], "This looks like the upper end."),
        Slip(
            "three_shocks",
            mean[3] - z * se[2],
            "It looks as if your standard error counts three shocks, and four are to come.",
            since=2,
        ),
        Slip(
            "five_shocks",
            mean[3] - z * se[4],
            "It looks as if your standard error counts more than the four shocks that are to come.",
            since=2,
        ),
        Slip(
            "far_ahead",
            mean[3] - z * se[-1],
            "It looks as if you used the standard deviation of the process, or of a later week's error.",
            since=2,
        ),
        Slip(
            "random_walk",
            mean[3] - 2 * z * se[0],
            "It looks as if you used σ√4, a random walk's standard error.",
            since=2,
        ),
        Slip(
            "variance",
            mean[3] - z * se[3] ** 2,
            "It looks as if you used the variance of the error. Take its root.",
            since=2,
        ),
    ]
    return (mean[3], expected), (mean[3] - z * se[3], floor)


@exercise(
    points=3,
    task="data",
    hints=(
        "Fit the order (2, 0, 0), ask for four forecasts, and read the last row of the table.",
        "A level with a 10% chance of falling below it is the lower end of an interval with 10% in each tail.",
    ),
    moral="A decision usually needs one end of an interval, at a level that suits the risk, more than the forecast itself.",
    lesson="08_forecasting#How wrong will it be?",
    revision=2,
)
def reservoir_in_four_weeks(draws: Draws) -> Problem:
    process = ARMA([draws.number(1.0, 1.2), draws.number(-0.4, -0.3)], mean=draws.number(30, 60), sigma=1.0)
    y = draws.path(process, 200, 2)

    # Least squares stands in for the fit, so that no optimiser decides a redraw.
    x = y - y.mean()
    phi = np.linalg.lstsq(np.column_stack([x[1:-1], x[:-2]]), x[2:])[0]
    ahead = _run_on(phi, np.empty(0), x, x, 4)
    draws.require(np.diff(np.sort([0, ahead[0], ahead[3], phi @ x[[-2, -3]]])).min() > 0.3)

    # The conditional likelihood, which statsmodels' AutoReg maximises, gives a regression with an intercept.
    (c, *slopes), squares = np.linalg.lstsq(np.column_stack([np.ones(198), y[1:-1], y[:-2]]), y[2:])[:2]
    conditional = _reservoir(y, ARMA(slopes, mean=c / (1 - sum(slopes)), sigma=np.sqrt(squares[0] / 198)))
    for (one, its_slips), (other, other_slips) in zip(_reservoir(y, _near_likelihood(y)), conditional):
        wrong = [slip.answer for slip in its_slips + other_slips]
        draws.require(abs(np.subtract.outer([one, other], wrong)).min() > 0.03, since=2)

    (mean, mean_slips), (low, low_slips) = _reservoir(y, fit(y, (2, 0, 0), starts=1).process)
    depth = pd.Series(y, name="depth").rename_axis("week")
    tolerance = 0.015 if draws.revision >= 2 else 0.03

    def picture(expected: float, floor: float) -> str:
        ax = plot.series(depth.iloc[-40:], ylabel="depth (metres)")
        ax.plot(len(y) + 3, expected, "o", color=plot.FORECAST, label="your forecast")
        ax.plot(len(y) + 3, floor, "v", color=plot.FORECAST, label="your floor")
        ax.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 1))
        return "The last 40 weeks, with your forecast and your floor four weeks after them."

    return Problem(
        {},
        Parts(
            expected=Number(
                mean, mean_slips, tolerance=tolerance, also=[conditional[0][0]], fitted=True, take="mean"
            ),
            floor=Number(
                low,
                low_slips,
                tolerance=tolerance,
                also=[conditional[1][0]],
                fitted=True,
                take="lower",
                follows=lambda expected: expected + low - mean,
            ),
        ),
        data={"depth": depth},
        picture=picture,
    )


def _two_errors(phi: float, theta: float, sigma: float, h: int, k: int) -> tuple[float, float, float]:
    """The variances of the errors h and k steps ahead of one origin, and their covariance."""
    weights = sigma * ARMA(phi, theta).psi(k - 1)
    return float(weights[:h] @ weights[:h]), float(weights @ weights), float(weights[:h] @ weights[k - h :])


def _se_of_change(phi: float, theta: float, sigma: float, h: int, k: int, times: int = 2) -> float:
    near, far, covariance = _two_errors(phi, theta, sigma, h, k)
    return float(np.sqrt(near + far - times * covariance))


@exercise(
    points=4,
    task="derivation",
    hints=(
        "Write each of the two errors as a sum of the shocks that are still to come, and subtract them shock by shock.",
        "The first h shocks are in both errors, with different ψ-weights. The other k − h are only in the later one.",
    ),
    moral="Errors from one origin share their early shocks, so a fan's widths alone cannot say how well a change is known.",
    lesson="08_forecasting#How wrong will it be?",
)
def error_in_the_change(draws: Draws) -> Problem:
    def cases(draws: Draws) -> list[dict[str, float]]:
        shapes = [
            (draws.number(0.6, 0.9, 1), draws.number(0.2, 0.5, 1), 2, 4),
            (draws.number(0.5, 0.9, 1), 0.0, 1, 2),
            (draws.number(-0.9, -0.6, 1), draws.signed(0.2, 0.4, 1), 3, 4),
            (draws.number(0.7, 0.9, 1), draws.number(-0.4, -0.2, 1), 1, 5),
            (draws.number(0.85, 0.95), draws.number(0.3, 0.8, 1), 6, 13),
        ]
        return [
            {"phi": phi, "theta": theta, "sigma": draws.number(1.5, 3, 1), "h": h, "k": k}
            for phi, theta, h, k in shapes
        ]

    def unforecast(phi: float, theta: float, sigma: float, h: int, k: int) -> float:
        gamma = ARMA(phi, theta, sigma=sigma).acovf(k - h)
        return np.sqrt(2 * (gamma[0] - gamma[-1]))

    def with_acf(phi: float, theta: float, sigma: float, h: int, k: int) -> float:
        near, far, _ = _two_errors(phi, theta, sigma, h, k)
        return np.sqrt(near + far - 2 * ARMA(phi, theta).acf(k - h)[-1] * np.sqrt(near * far))

    def shrunk(phi: float, theta: float, sigma: float, h: int, k: int) -> float:
        near, far, _ = _two_errors(phi, theta, sigma, h, k)
        return np.sqrt(near + far - 2 * phi ** (k - h) * near)

    slips = [
        Slip(
            "independent",
            partial(_se_of_change, times=0),
            "It looks as if you took the two errors for independent. They share shocks.",
        ),
        Slip(
            "covariance_once",
            partial(_se_of_change, times=1),
            "It looks as if the covariance is subtracted only once.",
        ),
        Slip(
            "sum",
            partial(_se_of_change, times=-2),
            "This looks like the standard error of the sum of the two values, not of their difference.",
        ),
        Slip(
            "variance",
            lambda *symbols: _se_of_change(*symbols) ** 2,
            "This looks like the variance. Take its root.",
        ),
        Slip(
            "variances_subtracted",
            lambda *symbols: np.sqrt(np.diff(_two_errors(*symbols)[:2])[0]),
            "It looks as if you subtracted one variance from the other. Subtract the errors, and then take the variance.",
        ),
        Slip(
            "later_shocks_only",
            lambda phi, theta, sigma, h, k: sigma * np.linalg.norm(ARMA(phi, theta).psi(k - h - 1)),
            "This looks like se(k − h). The first h shocks do not cancel, since their two weights differ.",
        ),
        Slip(
            "unforecast",
            unforecast,
            "This looks like the standard deviation of the change itself. Part of that can be forecast.",
        ),
        Slip(
            "process_correlation",
            with_acf,
            "It looks as if you gave the errors the correlation ρ(k − h). That is the values' correlation.",
        ),
        Slip(
            "ar1_covariance",
            shrunk,
            "It looks as if your covariance is an AR(1)'s. Here ψ₁ is not φ times ψ₀.",
        ),
        Slip(
            "no_theta",
            lambda phi, theta, *rest: _se_of_change(phi, 0, *rest),
            "This looks like the answer for θ = 0.",
        ),
        Slip(
            "one_shock_too_many",
            lambda phi, theta, sigma, h, k: _se_of_change(phi, theta, sigma, h + 1, k + 1),
            "It looks as if you counted the shock at the origin, which is known.",
        ),
    ]
    return Problem({}, Function(_se_of_change, cases, slips))


@exercise(
    points=4,
    task="written",
    hints=(
        "Write day t's forecast as μ plus the echoes of the shocks so far. Which term is new since yesterday?",
        "Write the colleague's revisions in terms of the best ones. For (c), try a forecaster who exaggerates.",
    ),
    moral="The best forecast changes only on news. Revisions that can be foreseen prove a forecast poor, but the converse fails.",
    lesson="08_forecasting#How wrong will it be?",
)
def revisions_are_news(draws: Draws) -> Problem:
    return Problem({}, Written())
