"""The course's figures. Each panel is drawn on the Axes that it is given, or on a new one, and returns it."""

from .correlations import acf_pacf, correlogram
from .frequencies import spectrum
from .lags import stems
from .layout import panels, show, use_style
from .marks import AR, DATA, FORECAST, GUIDE, MA, THEORY
from .paths import forecast, series
from .plane import roots
from .residuals import diagnostics, qq

__all__ = [
    "AR",
    "DATA",
    "FORECAST",
    "GUIDE",
    "MA",
    "THEORY",
    "acf_pacf",
    "correlogram",
    "diagnostics",
    "forecast",
    "panels",
    "qq",
    "roots",
    "series",
    "show",
    "spectrum",
    "stems",
    "use_style",
]
