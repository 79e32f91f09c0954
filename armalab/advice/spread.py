"""A log, or a gentler power, for changes that grow with the level."""

import numpy as np
import pandas as pd

from .._base.calendar import label
from .common import enough, say, suggest
from .seasons import long_seasons, short_season

POWERS = (0.25, 0.5, 0.75)  # the data can seldom tell finer ones apart


def on_log(y: pd.Series) -> bool:
    """Suggest a log if the changes are larger where the series is higher, and a log makes them more even."""
    log, power, evidence = _weigh(enough(y))
    if 0 < power < 1:
        evidence += (
            f" Use that power if you can, as al.advice.on_power suggests. Failing that, {'a' if log else 'no'} "
            "log is the nearer choice."
        )
    return suggest(log, evidence)


def on_power(y: pd.Series) -> float:
    """Suggest the λ of the Box–Cox transform (y^λ − 1)/λ: 1 for no change, and 0 for a log.

    A power between them is suggested only where a log overcorrects by more than chance.
    """
    _, power, evidence = _weigh(enough(y))
    meaning = {0.0: "a log", 1.0: "no change"}.get(power, f"y ** {power:g}")
    say(evidence, f"Suggestion: {power:g}, {meaning}.")
    return power


def _weigh(y: pd.Series) -> tuple[bool, float, str]:
    """Whether a log is better than nothing, the best power, and the evidence in words."""
    if (y <= 0).any():
        return (
            False,
            1.0,
            f"The series is {y.min():g} at {label(y.idxmin())}, and only positive values have a log.",
        )
    # Within a cycle the size of a change is set by the season's shape, so the level is that of a whole cycle.
    period = max([short_season(y)[0], *(round(each) for each in long_seasons(y) if 5 * each <= len(y))])
    level = y.interpolate().rolling(period, center=True).mean().bfill().ffill() if period else y
    values, level = y.dropna().to_numpy(), level.to_numpy()[y.notna()]
    levels = np.sqrt(level[1:]) * np.sqrt(level[:-1])
    low, _, high = np.array_split(np.argsort(levels, kind="stable"), 3)
    span = levels[high].mean() / levels[low].mean()
    if span < 1.2:
        start = "Season apart, the" if period else "The"
        return (
            False,
            1.0,
            f"{start} highest third of the series is only {span:.2f} times the lowest, so a log would change little.",
        )
    if not (np.diff(values)[low].any() and np.diff(values)[high].any()):
        return (
            False,
            1.0,
            "The series stands still for long stretches, so the sizes of its changes cannot be compared.",
        )

    def ratio(power: float) -> float:
        sizes = np.abs(np.diff(values**power if power else np.log(values)))
        return float(sizes[high].mean() / sizes[low].mean())

    raw, logged, chance = (
        ratio(1),
        ratio(0),
        2 / np.sqrt(len(low)),
    )  # about two standard errors of a log ratio
    evidence = (
        f"Changes in the highest third of the series are {raw:.2f} times as large as in the lowest third, "
        f"and after a log {logged:.2f} times."
    )
    nearer = bool(abs(np.log(logged)) < np.log(raw))
    if np.log(raw) >= chance and np.log(logged) <= -chance:
        power = min(POWERS, key=lambda each: abs(np.log(ratio(each))))
        return (
            nearer,
            power,
            f"{evidence} The log overcorrects. A Box-Cox power of {power} gives {ratio(power):.2f}.",
        )
    if not nearer:
        return False, 1.0, f"{evidence} A log does not bring that nearer to 1."
    if np.log(raw) < chance:
        return False, 1.0, f"{evidence} With this many values, that could be chance."
    verdict = "evens them out" if np.log(logged) < chance else "helps, but does not even them out"
    return True, 0.0, f"{evidence} The log {verdict}."
