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
MONTH_NAME = "|".join(_BY_NAME)

YEAR = re.compile(r"(1[5-9]|2[01])\d\d")
_QUARTER = re.compile(
    r"(?:[QT]|qtr|quarter) ?0?([1-4])|([1-4])(?:st|nd|rd|th|\.)? ?Q(?:tr|uarter|uartal)?", re.I
)
_FOOTNOTE = re.compile(r"(?<=\w)(?: ?(?:[*†‡¹²³]+|\([a-z\d]\)|\[[\w ]+\])|(?<=\d{4}) ?[pref]| \d\))$", re.I)
_CODED_YEAR = re.compile(r"^(?:[XY]|YR|[CF]Y ?)(?=\d{4}$)|(?<=^\d{4})JJ00$")
SPAN = re.compile(r"(.*\d) (?:[-–]|to) .*\d{4}.*|(?i:" + MONTH_NAME + r") ?[-–] ?([^\W\d]+ \d{4})")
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
    "H": "[HS](?P<m>[12])",
    "W": r"W(?P<m>\d\d)",
}
_FORMS = [
    (kind, re.compile("".join(map(_PIECES.__getitem__, form)) + "[.月日월일]?", re.I))
    for kind, forms in {
        "day": "Y_m_d d~N~y N~d_y Y_N_d",
        "day or month first": "d_m_y",
        "month": "Y~Mm Y_m m_Y N~y Y~N",
        "quarter": "Y~Q Q~y q~y",
        "half": "Y~H H~y",
        "week": "Y~W",
    }.items()
    for form in forms.split()
]


class Written(NamedTuple):
    """A time's fields as they were written. `month` also holds a quarter, a half or a week."""

    kind: str
    year: int
    month: int
    day: int
    clock: str
    zone: str


def month_number(cell: str) -> int | None:
    return _BY_NAME.get(cell.casefold().rstrip("."))


def quarter_number(cell: str) -> int | None:
    if digits := _QUARTER.fullmatch(cell):
        return int(digits[1] or digits[2])
    return {"I": 1, "II": 2, "III": 3, "IV": 4}.get(cell)


def season_middle(cell: str) -> int | None:
    """The middle month of a run of three initials: 1 for DJF."""
    return "DJFMAMJJASONDJ".find(cell) + 1 or None if len(cell) == 3 else None


def part_of_year(cell: str) -> str:
    """A month or quarter with no year, respelt as M01 or Q1. Anything else gives ""."""
    if quarter := quarter_number(cell):
        return f"Q{quarter}"
    code = re.fullmatch(r"M(?:ONAT)?(0[1-9]|1[0-2])", cell)
    month = int(code[1]) if code else month_number(cell)
    return f"M{month:02}" if month else ""


def unmarked(cell: str) -> str:
    """A time without its footnote's mark: 2020 for 2020p, 2020*, 2020 [note 3] or Y2020."""
    return _CODED_YEAR.sub("", _FOOTNOTE.sub("", cell))


def written_time(cell: str) -> Written | None:
    """None if the cell is not a date, month, quarter or week. A plain number never is."""
    if len(cell) > 50 or _NO_DATE.fullmatch(cell):
        return None
    if span := SPAN.fullmatch(cell):
        cell = span[1] or span[2]
    clock = _CLOCK.search(cell)
    date = _WEEKDAY.sub("", cell[: clock.start()] if clock else cell)
    for kind, form in _FORMS:
        if fields := form.fullmatch(date):
            month = int(fields["m"]) if fields["m"].isdecimal() else month_number(fields["m"])
            if month is not None:
                day = int(fields.groupdict().get("d", 1))
                return Written(kind, int(fields["y"]), month, day, *(clock.groups("") if clock else ("", "")))
    return None
