"""Files as people save them. Each is written here, with one kind of fault."""

import numpy as np
import pandas as pd
import pytest

import armalab as al

VALUES = [1234.5, 987.25, -12.75, 2001.5, 15.125, 640.5] * 4
MONTHS = pd.period_range("1990-01", periods=24, freq="M")
QUARTERS = pd.period_range("1990Q1", periods=24, freq="Q")
DAYS = pd.date_range("1990-01-20", periods=24)


def table(header="month,value", row="{t},{v}", times=MONTHS, spell=str, end="\n"):
    lines = [row.format(t=t, v=spell(v), d=getattr(t, "start_time", t)) for t, v in zip(times, VALUES)]
    return end.join([header] * bool(header) + lines) + end


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def assert_is(y, index, values=VALUES):
    assert y.index.tolist() == list(index)
    np.testing.assert_array_equal(y, values)


@pytest.mark.parametrize("name", al.datasets().index)
def test_the_bundled_files_read_as_they_load(name):
    y = al.load(name)
    column = "drivers" if name == "seatbelts" else None  # the one file with several series
    assert_is(al.read_series(al.data_path(name), column), y.index, y)


LAYOUTS = {
    "tabs": table("month\tvalue", "{t}\t{v}", end="\r\n"),
    "spaces": table("month   sea level", "  {t}   {v}", end="\r"),
    "spaces, decimal commas": table("", "{d:%b %Y} {v}", spell=german),
    "semicolons": table("Monat;Wert;", "{d:%d.%m.%Y};{v} €;", spell=german),
    "declared delimiter": "sep=;\n" + table("month;value", "{t};{v}"),
    "dollars": table(row='{t},"{v}"', spell=lambda v: f"${v:,}" if v > 0 else f"(${-v})"),
    "percent": table(spell=lambda v: f"{v}%".replace("-", "−")),
    "narrow spaces": table("m;v", "{t};{v}", spell=lambda v: german(v).replace(".", "\u202f")),
    "titles": "2020 report, table 3\nStation,1234\n\n" + table() + "\nSource: the office, 2021\nTotal,99\n",
    "comments": "# made in 2020\n# month value\n" + table("", "{t} {v}"),
    "empty rows": table(end="\n,\n\n"),
    "no header": table(""),
    "units": table("month,value\n(yyyy-mm),(mm)"),
    "broken header": table('month,"value\nin mm"'),
    "1990M01": table(row="{d:%Y}M{d:%m},{v}"),
    "Jan-90": table(row="{d:%b-%y},{v}"),
    "1990年1月": table(row="{d.year}年{d.month}月,{v}"),
    "revised on": table("updated,month,value", "17/01/24 11:00:00,{t},{v}"),
    "199001": table(row="{d:%Y%m},{v}"),
    "01/1990": table(row="{d:%m/%Y},{v}"),
    "month first": table(row="{d:%m/%d/%Y},{v}"),
    "day first": table(row="{d:%d/%m/%Y},{v}"),
    "month ends": table(times=MONTHS.to_timestamp(how="end").date),
    "decimal years": table("time,value", times=(1990 + np.arange(24) / 12).round(3)),
    "two columns": table("Year,Month,Value", "{d:%Y},{d:%B},{v}"),
    "two columns, no header": table("", "{d:%Y} {d.month} {v}"),
    "values first": table("value,month,flag", "{v},{t},ok"),
    "newest first": "\n".join(table("").splitlines()[::-1]),
    "unsorted": "\n".join(sorted(table("", "{d:%b %Y},{v}").splitlines())),
    "row numbers": pd.DataFrame({"month": MONTHS, "value": VALUES}).to_csv(),
}


@pytest.mark.parametrize("content", LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout(read, content):
    assert_is(read(content), MONTHS)


@pytest.mark.parametrize(
    "encoding, name",
    [(each, "Température °C") for each in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")]
    + [("cp1251", "Средняя температура воздуха")],
)
def test_an_encoding(read, encoding, name):
    y = read(table(f"month,{name},other", "{t},{v},1"), f"  {name.upper()} ", saved_as=encoding)
    assert_is(y, MONTHS)
    assert y.name == name


@pytest.mark.parametrize(
    "row, index",
    [
        ("{t},{v}", QUARTERS),
        ("Q{t.quarter} {t.year},{v}", QUARTERS),
        ("{d:%Y-%m-%d},{v}", QUARTERS),
        ("{d:%d.%m.%Y},{v}", DAYS),
        ('"{d:%B %d, %Y}",{v}', DAYS),
        ("{d:%Y%m%d},{v}", DAYS),
        ("{d:%m/%d/%y %I:%M %p},{v}", pd.date_range("1990-01-20 09:30", periods=24, freq="h")),
        ("{d:%G-W%V},{v}", pd.date_range("1990-12-03", periods=24, freq="W-MON")),
        ("{t},{v}", pd.RangeIndex(1990, 2014)),
        ("{d:%Y%m%d%H},{v}", pd.date_range("2020-01-01 05:00", periods=24, freq="h")),
        ("{d.value!s:.13},{v}", pd.date_range("2020-01-01", periods=24)),
    ],
)
def test_a_spelling_of_time(read, row, index):
    assert_is(read(table("timestamp,value", row, index)), index)


@pytest.mark.parametrize("header", ["", "level"])
@pytest.mark.parametrize("spell", [str, german, "{:,}".format])
def test_a_bare_column(read, header, spell):
    assert_is(read(table(header, "{v}", spell=spell)), range(24))


def test_fiscal_years_days_of_the_year_and_a_column_of_clocks(read):
    assert read("year,x\n2000-01,5\n2001-02,7\n2002-03,6\n").index.tolist() == [2000, 2001, 2002]
    assert_is(read(table("YEAR,DOY,x", "{d:%Y},{d.day_of_year},{v}", DAYS)), DAYS)
    hours = pd.date_range("2020-01-01 05:00", periods=24, freq="h")
    assert_is(read(table("Datum;Tid;x", "{d:%Y-%m-%d};{d:%H:%M:%S};{v}", hours)), hours)


def test_a_month_and_a_small_number_are_not_one_date(read):
    assert_is(read("month, x\n1990-01, 5\n1990-02, 7\n1990-03, 6\n"), MONTHS[:3], [5, 7, 6])


def test_years_and_whole_numbers_are_not_decimal_commas(read):
    assert_is(read("1990,15\n1991,7\n1992,120\n1993,9\n"), range(1990, 1994), [15, 7, 120, 9])


@pytest.mark.parametrize("delimiter", [",", "  "])
@pytest.mark.parametrize("summary", [[], ["J-D", "DJF"]])
def test_years_by_months(read, delimiter, summary):
    rows = [["Year", *MONTHS[:12].strftime("%b"), *summary], [1990, *VALUES[:12], *[5] * len(summary)]]
    rows += [[1991, *VALUES[12:], *[5] * len(summary)], [1992, *["***"] * (12 + len(summary))]]
    assert_is(read("Global means\n" + "\n".join(delimiter.join(map(str, row)) for row in rows)), MONTHS)


def test_a_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "mine.xlsx") as book:
        pd.DataFrame({"About": ["The data are on the next sheet."]}).to_excel(book, sheet_name="Notes")
        pd.Series(VALUES, DAYS, name="flow").to_excel(book, sheet_name="Data", startrow=2, startcol=1)
    assert_is(al.read_series(tmp_path / "mine.xlsx"), DAYS)


def test_marks_and_absent_periods_become_gaps_and_a_code_is_pointed_out(read, capsys):
    y = read("year,x\n1990,1\n1991,\n1992,NA\n1993,.\n1994,***\n1996,-999\n1997,3\n1998,2\n")
    assert_is(y, range(1990, 1999), [1, *[np.nan] * 5, -999, 3, 2])
    said = capsys.readouterr().out
    assert "5 of the 9 values are gaps" in said and "-999, first seen at 1996" in said


def test_weekends_and_holidays_are_not_gaps_but_an_absent_day_is(read):
    trading = pd.bdate_range("2020-12-14", periods=25).drop("2020-12-25")
    y = read(table(times=trading.date))
    assert_is(y, trading)
    assert al.fit(y, (1, 0, 0)).forecast(1).index[0] == pd.Timestamp("2021-01-18")
    assert read(table(times=DAYS.delete(3).date)).isna().tolist() == [i == 3 for i in range(24)]


def test_what_an_error_asks_for_settles_it(read):
    ambiguous = table(row="{d:%d/%m/%Y},{v}", times=MONTHS[:12])
    stacked = table("site,month,value", "north,{t},{v}") + table("", "south,{t},1")
    for content, words, options, index in [
        (ambiguous, "could be 01 February or 02 January.*dayfirst=", {"dayfirst": True}, MONTHS[:12]),
        (stacked, "'site' tells them apart", {"where": {"Site": "North"}}, MONTHS),
        (table("month,a,b", "{t},1,{v}"), "2 columns of values: 'a', 'b'", {"column": "b"}, MONTHS),
    ]:
        with pytest.raises(ValueError, match=words):
            read(content)
        assert_is(read(content, **options), index, VALUES[: len(index)])
    with pytest.raises(ValueError, match="could be 1234 or 1.234.*decimal="):
        read("t\tx\n1\t1,234\n2\t2,500\n")
    assert read("t\tx\n1\t1,234\n2\t2,500\n", decimal=",").tolist() == [1.234, 2.5]


@pytest.mark.parametrize(
    "content, words",
    [
        (table().replace("987.25", "98o.25", 1), "Line 3 has '98o.25' in the column 'value'"),
        (table().replace("1991-12", "1991-13"), "Line 25 has '1991-13'"),
        (table("").replace("1990-01", "199O-01"), "Line 1 has '199O-01'"),
        ("x\n1.5\n2.5\n3..5\n", "Line 4 has '3..5'"),
        (table("m;v", "{t};{v}").replace("15.125", "15,12", 1), "Line 6 has '15,12'"),
        (table() + "1990-03,5\n", "1990-03.* is on lines 4 and 26"),
        (table(row="{t},{v},7"), "header on line 1 has 2 names, but the rows have 3"),
        (table().replace("2001.5", "2,001.5", 1), "Line 5 has 3 fields"),
        ("", "empty"),
        (b"%PDF-1.7\n1 0 obj", "not a table"),
        (b"PK\x03\x04 cut short", "not a whole xlsx"),
        (b"1\n" * 10_000_001, "limit is 20 MB"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named(read, content, words):
    with pytest.raises(ValueError, match=words):
        read(content)
