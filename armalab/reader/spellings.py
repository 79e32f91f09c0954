"""Times as people write them, one cell at a time."""

import re
from typing import NamedTuple

# English, German, French, Spanish, Italian, Portuguese and Dutch, by the letters that each name starts with.
_MONTHS = [
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
]
_BY_NAME = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
del _BY_NAME["jui"]  # June or July

_CLOCK = re.compile(
    r"(?:T|,? +)(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?$", re.I
)
_NO_DATE = re.compile(r"\d*[.,]?\d*|\d{1,3}([., ]\d{3})+|\d\d?:\d\d:\d\d")  # numbers, and clocks
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)
_PIECES = {"Y": r"(?P<y>\d{4})", "y": r"(?P<y>\d{4}|\d\d)", "m": r"(?P<m>\d\d?)", "_": r"[-/.,: '年月년월]+"}
_PIECES |= {"d": r"(?P<d>\d\d?)(?:st|nd|rd|th)?", "N": r"(?P<m>[^\W\d]{3,})", "~": r"[-/.,: ']*"}
_PIECES |= {
    "Q": r"(?:[QKT]|KW0)(?P<m>[1-4])",
    "q": r"(?P<m>[1-4])\.? ?Q(?:uarter|uartal)?",
    "M": "MM?",
    "W": r"W(?P<m>\d\d)",
}
_FORMS = [
    (kind, re.compile("".join(map(_PIECES.__getitem__, form)) + "[.月日월일]?", re.I))
    for kind, forms in {
        "day": "Y_m_d d~N~y N~d_y Y_N_d",
        "day or month first": "d_m_y",
        "month": "Y~Mm Y_m m_Y N~y Y~N",
        "quarter": "Y~Q Q~y q~y",
        "week": "Y~W",
    }.items()
    for form in forms.split()
]


class Written(NamedTuple):
    """A time's fields as they were written. `month` also holds a quarter or a week."""

    kind: str
    year: int
    month: int
    day: int
    clock: str
    zone: str


def month_number(cell: str) -> int | None:
    return _BY_NAME.get(cell.casefold().rstrip("."))


def written_time(cell: str) -> Written | None:
    """None if the cell is not a date, month, quarter or week. A plain number never is."""
    if len(cell) > 50 or _NO_DATE.fullmatch(cell):
        return None
    clock = _CLOCK.search(cell)
    date = _WEEKDAY.sub("", cell[: clock.start()] if clock else cell)
    for kind, form in _FORMS:
        if fields := form.fullmatch(date):
            month = int(fields["m"]) if fields["m"].isdecimal() else month_number(fields["m"])
            if month is not None:
                day = int(fields.groupdict().get("d", 1))
                return Written(kind, int(fields["y"]), month, day, *(clock.groups("") if clock else ("", "")))
    return None
