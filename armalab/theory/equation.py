"""Writes a process as its equation, in plain text, Unicode or LaTeX."""

from collections.abc import Callable

from .polynomials import Floats

_SUBSCRIPT = str.maketrans("t-0123456789", "ₜ₋₀₁₂₃₄₅₆₇₈₉")
_STYLES: dict[str, Callable[[str, str], str]] = {
    "text": lambda name, time: f"{name}[{time}]",
    "unicode": lambda name, time: name + time.translate(_SUBSCRIPT),
    "latex": lambda name, time: f"{name}_{{{time}}}",
}


def equation(phi: Floats, theta: Floats, mean: float = 0.0, style: str = "unicode") -> str:
    """For example Xₜ = 0.7 Xₜ₋₁ + Zₜ + 0.4 Zₜ₋₁."""
    at = _STYLES[style]
    less_mean = f" {'-' if mean > 0 else '+'} {abs(mean):.6g}" if mean else ""
    past = "({}" + less_mean + ")" if mean else "{}"
    terms = [(value, past.format(at("X", f"t-{lag}"))) for lag, value in enumerate(phi, 1)]
    terms += [(1.0, at("Z", "t"))]
    terms += [(value, at("Z", f"t-{lag}")) for lag, value in enumerate(theta, 1)]

    right = ""
    for value, term in terms:
        if value:
            size = "" if abs(value) == 1 else f"{_digits(abs(value))} "
            sign = (" - " if value < 0 else " + ") if right else ("-" if value < 0 else "")
            right += sign + size + term
    line = f"{at('X', 't')}{less_mean} = {right}"
    return line.replace(" -", " −") if style == "unicode" else line


def _digits(value: float) -> str:
    """Four digits, or more where four would pass a stationary coefficient off as a unit root."""
    short = f"{value:.4g}"
    return f"{value:.10g}" if short == "1" else short
