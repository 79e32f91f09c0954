"""Made-up numbers in the layouts that statistics offices and instruments use.

A file passes if it is read rightly at once, or after doing just what each error says.
"""

import ast
import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

V = [round(50 + 1.7 * i + 3 * (i % 3), 1) for i in range(24)]
MONTHS = pd.period_range("2019-01", periods=24, freq="M")
QUARTERS = pd.period_range("2019Q1", periods=8, freq="Q")
YEARS = pd.RangeIndex(2015, 2021)
DAYS = pd.date_range("2021-03-01", periods=24)
TRADING = pd.bdate_range("2021-03-01", periods=24)
HOURS = pd.date_range("2021-03-13 20:00", periods=24, freq="h")
MONATE = [
    "Januar",
    "Februar",
    "März",
    "April",
    "Mai",
    "Juni",
    "Juli",
    "August",
    "September",
    "Oktober",
    "November",
    "Dezember",
]
SEASONS = ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]


def lines(row, times):
    """`row` is a function of the time and the value, or a template of t, v and c (v with a decimal comma)."""
    spell = (
        row if callable(row) else lambda t, v: row.format(t=t, v=v, c=str(v).replace(".", ","), d=start(t))
    )
    return "".join(spell(t, v) + "\n" for t, v in zip(times, V))


def start(time):
    return getattr(time, "start_time", time)


def across(cell, times, between=","):
    return between.join(lines(cell, times).splitlines())


def workbook(merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def following_advice(read, content, **options):
    for _ in range(3):
        try:
            return read(content, **options)
        except ValueError as error:
            if not (advice := re.search(r"as in (column|where)=(.*)\.$", str(error))):
                raise
            options[advice[1]] = ast.literal_eval(advice[2])
    raise AssertionError(f"Still asking after {options}")


LAYOUTS = {
    "FRED, text": (
        "Title:               Made-up Rate\nSeries ID:           MADEUP\nFrequency:           Monthly\n"
        "Date Range:          2019-01-01 to 2020-12-01\nLast Updated:        2021-01-08 7:44 AM CST\n"
        "Notes:               Persons of 16 years and over, in 50 states.\n\nDATE        VALUE\n"
        + lines("{d:%Y-%m-%d}   {v}", MONTHS),
        MONTHS,
    ),
    "OECD": (
        "STRUCTURE,REF_AREA,Reference area,MEASURE,FREQ,TIME_PERIOD,Time period,OBS_VALUE,Observation value,"
        "UNIT_MULT,DECIMALS,BASE_PER\n"
        + "".join(
            lines(f"DATAFLOW,{area},{measure},Q,{{t.year}}-Q{{t.quarter}},,{{v}}{more},,0,1,2015", QUARTERS)
            for area, measure, more in [
                ("AUT,Austria", "GDP", ""),
                ("AUT,Austria", "CPI", "1"),
                ("CHL,Chile", "GDP", "2"),
            ]
        ),
        QUARTERS,
    ),
    "ECB portal": (
        '"DATE","TIME PERIOD","Rate (FM.M.U2)"\n' + lines('"{t.end_time:%Y-%m-%d}","{d:%Y%b}","{v}"', MONTHS),
        MONTHS,
    ),
    "ECB warehouse": (
        'Data Source in SDW: somewhere\n,ICP.M.U2.N\n,"Euro area, overall index"\nCollection:,Average (A)\n'
        "Period\\Unit:,[2015 = 100]\n" + "\n".join(lines("{d:%Y%b},{v}", MONTHS).splitlines()[::-1]),
        MONTHS,
    ),
    "BLS, flat": (
        "series_id        \tyear\tperiod\t       value\tfootnote_codes\n"
        + lines(
            lambda t, v: (
                f"CUUR0000SA0      \t{t.year}\tM{t.month:02}\t   {v}\t"
                + f"\nCUUR0000SA0\t{t.year}\tM13\t7\t" * (t.month == 12)
            ),
            MONTHS,
        ),
        MONTHS,
    ),
    "BLS, workbook": (
        workbook(
            Data=[
                ["Made-up Index"],
                ["Series Id:", "CUUR0000SA0"],
                ["Base Period:", "1982-84=100"],
                ["Years:", "2019 to 2020"],
                [],
                ["Year", *MONTHS[:12].strftime("%b"), "HALF1", "HALF2"],
                [2019, *V[:12], 1, 2],
                [2020, *V[12:23], f"{V[23]}(P)", 1],
                ["P : preliminary"],
            ]
        ),
        MONTHS,
    ),
    "IMF": (
        "WEO Country Code\tISO\tCountry\tSubject Descriptor\tUnits\tScale\t"
        + across("{t}", YEARS, "\t")
        + "\tEstimates Start After\n"
        "293\tPER\tPeru\tOutput\tIndex\t\t" + across("{v}", YEARS, "\t") + "\t2019\n"
        "293\tPER\tPeru\tPrices\tIndex\t\t" + across("n/a", YEARS[:3], "\t") + "\t1,234.5\t--\t3\t2019\n"
        "228\tCHL\tChile\tOutput\tIndex\t\t"
        + across("1{v}", YEARS, "\t")
        + "\t2018\n\nA fund, a database, April 2021\n",
        YEARS,
    ),
    "Destatis, down": (
        "Tabelle: 61111-0002\nPreisindex: Deutschland, Monate;;;;\nDeutschland;;;;\n"
        ";;Preisindex;Veränderung zum Vorjahresmonat;Veränderung zum Vormonat\n;;2020=100;in (%);in (%)\n"
        + lines(
            lambda t, v: f"{t.year};{MONATE[t.month - 1]};{v};+{t.month % 4},2;-".replace(".", ","), MONTHS
        )
        + "2021;Januar;...;...;...\n__________\n© Ein Amt, 2021\nStand: 12.01.2021 / 10:15:02\n",
        MONTHS,
    ),
    "Destatis, across": (
        "Tabelle: 1;;\n;;2019"
        + ";" * 12
        + "2020"
        + ";" * 11
        + "\n;;"
        + ";".join(MONATE * 2)
        + "\nUmsatz;Mill. EUR;"
        + across("{c}", MONTHS, ";")
        + "\n__________\n",
        MONTHS,
    ),
    "Destatis, flat": (
        "Statistik_Code;Zeit_Code;Zeit_Label;Zeit;1_Merkmal_Code;2_Auspraegung_Code;2_Auspraegung_Label;PREIS1__Index;PREIS1__q\n"
        + lines(
            lambda t, v: (
                f"61111;JAHR;Jahr;{t.year};DINSG;MONAT{t.month:02};{MONATE[t.month - 1]};{v};e".replace(
                    ".", ","
                )
            ),
            MONTHS,
        ),
        MONTHS,
    ),
    "INSEE": (
        '"Libellé";"Indice - Base 2015";"Codes"\n"idBank";"001759970";""\n"Dernière mise à jour";"15/01/2021 08:45";""\n"Période";"";""\n'
        + "\n".join(lines('"{t.year}-T{t.quarter}";"{v}";"A"', QUARTERS).splitlines()[::-1]),
        QUARTERS,
    ),
    "StatCan, long": (
        '"REF_DATE","GEO","DGUID","UOM","UOM_ID","SCALAR_ID","VECTOR","COORDINATE","VALUE","STATUS","DECIMALS"\n'
        + lines('"{t}","Canada","2016A000011124","2002=100","17","0","v41690973","2.2","{v}","","1"', MONTHS)
        + lines('"{t}","Quebec","2016A000224","2002=100","17","0","v41691783","11.2","1{v}","","1"', MONTHS),
        MONTHS,
    ),
    "StatCan, as shown": (
        '"Made-up index, monthly 1 2"\n"Frequency: Monthly"\n"Table: 18-10-0004-01"\n'
        '"Release date: 2021-01-20"\n\n"Geography","Canada",,,\n'
        '"Products 3 4",'
        + across('"{d:%B %Y}"', MONTHS[:5])
        + '\n,"2002=100",,,,\n"All-items",'
        + across('"{v}"', MONTHS[:5])
        + '\n"Food 5",'
        + across('"1{v}E"', MONTHS[:5])
        + '\n\nFootnotes:\n1,"Made up."\n2,"Also made up."\n',
        MONTHS[:5],
    ),
    "ABS": (
        workbook(
            Index=[
                ["Time Series Workbook"],
                ["Description", "Start", "End", "No. Obs."],
                ["Index ; Sydney ;", start(QUARTERS[0]), start(QUARTERS[-1]), 8],
            ],
            Data1=[
                [None, "Index ; Sydney ;", "Index ; Perth ;"],
                ["Unit", "Index Numbers", "Index Numbers"],
                ["Frequency", "Quarter", "Quarter"],
                ["Collection Month", 3, 3],
                ["Series Start", *[start(MONTHS[2])] * 2],
                ["No. Obs", 8, 8],
                ["Series ID", "A2325806K", "A2325826V"],
                *([start(t), v, v + 1] for t, v in zip(MONTHS[2::3], V)),
            ],
        ),
        QUARTERS,
    ),
    "NOAA, stations": (
        '"STATION","NAME","LATITUDE","DATE","TMAX","TMAX_ATTRIBUTES"\n'
        + lines('"USW00094728","A PARK, NY US","40.77","{t:%Y-%m-%d}","{v}",",,W,2400"', DAYS),
        DAYS,
    ),
    "NOAA, at a glance": (
        "Somewhere Average Temperature\nUnits: Degrees Fahrenheit\nBase Period: 1901-2000\nMissing: -99\nDate,Value,Anomaly\n"
        + lines("{d:%Y%m},{v},0.{t.month}", MONTHS),
        MONTHS,
    ),
    "NOAA, an index": (
        " 2019 2020\n 2019  "
        + across("{v:7.2f}", MONTHS[:12], "")
        + "\n 2020  "
        + "".join(f"{v:7.2f}" for v in V[12:])
        + "\n  -99.99\n  An index, from 1948\n",
        MONTHS,
    ),
    "NOAA, a buoy": (
        "#YY  MM DD hh mm WSPD  PRES\n#yr  mo dy hr mn  m/s   hPa\n"
        + lines("{t:%Y %m %d %H %M} {v} 1013.2", HOURS),
        HOURS,
    ),
    "Our World in Data": (
        "Entity,Code,Year,Life expectancy\n"
        + lines("Peru,PER,{t},{v}", YEARS)
        + lines("World,,{t},1{v}", YEARS[2:]),
        YEARS,
    ),
    "a logger, numbered": (
        '"Plot Title: 2045"\n"#","Date Time, GMT+01:00","Temp, °C (LGR S/N: 2045)","Coupler Attached"\n'
        + lines(
            lambda t, v: f"{V.index(v) + 1},{t:%m/%d/%y %I:%M:%S %p},{v}," + "Logged" * (v == V[0]), HOURS
        ),
        HOURS,
    ),
    "a logger, with units": (
        '"TOA5","Mast","CR1000","1234","Std.32","CPU:a.CR1","5678","Hourly"\n"TIMESTAMP","RECORD","AirT_Avg"\n'
        '"TS","RN","Deg C"\n"","","Avg"\n' + lines(lambda t, v: f'"{t}",{V.index(v) + 700},{v}', HOURS),
        HOURS,
    ),
    "Excel, merged": (
        workbook(
            ["A1:F1", "C3:D3", "E3:F3", "A5:A8", "A9:A12"],
            Table=[
                ["Table 2: Trade, 2019 to 2020"],
                [],
                [None, None, "Exports", None, "Imports"],
                ["Year", "Quarter", *["Goods", "Services"] * 2],
                *(
                    [t.year, f"Q{t.quarter}" + " [p]" * (t == QUARTERS[-1]), v, 2 * v, 3 * v, 4 * v]
                    for t, v in zip(QUARTERS, V)
                ),
                [],
                ["1. Provisional."],
                ["2", "Revised in 2021."],
            ],
        ),
        QUARTERS,
    ),
    "Eurostat, tabs": (
        "freq,unit,geo\\TIME_PERIOD\t2014 \t"
        + across("{t} ", YEARS, "\t")
        + "\nA,PC,AT\t: c\t"
        + across("{v} p", YEARS, "\t")
        + "\nA,PC,BE\t: \t"
        + across("1{v} ", YEARS, "\t"),
        YEARS,
    ),
    "World Bank, databank": (
        "Series Name,Country Name,"
        + across("{t} [YR{t}]", YEARS)
        + "\nOutput,Peru,"
        + across("{v}", YEARS)
        + "\n,,,,,,,\nLast Updated: 12/19/2021,,,,,,,\n",
        YEARS,
    ),
}


@pytest.mark.parametrize("content, index", LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout(read, content, index):
    assert_is(following_advice(read, content), index)


def assert_is(y, index, values=V):
    assert y.index.tolist() == list(index)
    np.testing.assert_array_equal(y, values[: len(index)])


def said(y):
    return " ".join(y.attrs["notes"])


MONDAYS = pd.date_range("2020-10-05", periods=24, freq="W-MON")  # 2020 has 53 weeks from Monday
SUNDAYS = pd.date_range("2014-11-30", periods=9, freq="W-SUN")  # and 2014 has 53 from Sunday


@pytest.mark.parametrize(
    "content, index, words",
    [
        ("WEEK,YEAR,cases\n" + lines("{t:%V,%G},{v}", MONDAYS), MONDAYS, "Monday"),
        ("when,cases\n" + lines("{t:%G%V},{v}", MONDAYS), MONDAYS, "numbered weeks"),
        ("week,cases\n" + lines("{t:%G%V},{v}", MONDAYS[13:]), MONDAYS[13:], "numbered weeks"),
        (
            "year,week,n\n"
            + lines("{t},{v}", [f"2014,{w}" for w in range(49, 54)] + [f"2015,{w}" for w in range(1, 5)]),
            SUNDAYS,
            "Sunday",
        ),
        ("week,year,n\n" + lines(lambda t, v: f"{t},{2019 + t // 9},{v}", range(3, 27)), range(3, 27), ""),
        ("period,gdp\n" + lines("{t.year}.{t.quarter},{v}", QUARTERS), QUARTERS, "a year and a quarter"),
        ("period,gdp\n" + lines("{t.year}{t.quarter},{v}", QUARTERS), QUARTERS, "a year and a quarter"),
        ("period,gdp\n" + lines("{t.year}.{t.month},{v}", MONTHS), MONTHS, ""),
        ("LAST UPDATE,TIME_PERIOD,OBS_VALUE\n" + lines("15/03/24 23:00:00,{t},{v}", YEARS), YEARS, ""),
        ("revised,period,x\n" + lines("15/03/24,{d:%Y%m},{v}", MONTHS), MONTHS, ""),
        (
            " SEAS  YR  ANOM\n" + lines(lambda t, v: f"  {SEASONS[t.month - 1]} {t.year}  {v}", MONTHS),
            MONTHS,
            "middle month",
        ),
        ("% Made up\n% Year, Month,  Anomaly\n" + lines("  {t.year} {t.month:3} {v}", MONTHS), MONTHS, ""),
        (
            "Here\n yyyy  mm  sun\n           hours\n"
            + lines(lambda t, v: f" {t.year} {t.month} {v}" + "#  Provisional" * (t.year > 2019), MONTHS),
            MONTHS,
            "without its flag",
        ),
        (
            lines(lambda t, v: f"{t.year};{t.month:02};{t.year + (t.month - 0.5) / 12:.3f};{v}", MONTHS),
            MONTHS,
            "",
        ),
        ("Year,Q1,Q2,Q3,Q4\n2019,{},{},{},{}\n2020,{},{},{},{}\n".format(*V), QUARTERS, ""),
        (
            "Month,2019,2020,2021\n" + "".join(f"{name},{a},{b},\n" for name, a, b in zip(MONATE, V, V[12:])),
            MONTHS,
            "across",
        ),
        (
            "Year,Quarter,x\n"
            + lines(lambda t, v: f"{t.year if t.quarter == 1 else ''},Q{t.quarter},{v}", QUARTERS),
            QUARTERS,
            "row above",
        ),
        ("STN,stamp,x\n" + lines("A,{t:%Y%m%d},{v}", DAYS), DAYS, ""),
        ("Time,Load\n" + lines("{t:%d.%m.%Y %H:%M} - {t:%d.%m.%Y %H}:59,{v}", HOURS), HOURS, "is dated"),
        (
            "Period,x\n" + lines(lambda t, v: f"{start(t - 2):%b}-{start(t):%b %Y},{v}", MONTHS),
            MONTHS,
            "is dated",
        ),
        (
            "year,half,x\n" + lines(lambda t, v: f"{t.year},{1 + t.month // 7},{v}", MONTHS[::6]),
            MONTHS[::6],
            "",
        ),
        ("t,x\n" + lines(lambda t, v: f"{t.year}-S{1 + t.month // 7},{v}", MONTHS[::6]), MONTHS[::6], ""),
        ("年,月,値\n" + lines("{t.year},{t.month},{v}", MONTHS[:9]), MONTHS[:9], ""),
        ("t;x\n2019JJ00;7\n" + lines("{t.year}MM{t.month:02};{v}", MONTHS), MONTHS, "1 annual"),
        (",x\n" + lines("{d:%Y%m},{v}", MONTHS) + "\nAnnual\n,x\n2019,5\n2020,6\n", MONTHS, "skip=27"),
        (f"Area,{across('Y{t}', YEARS)}\nPeru,{across('{v}', YEARS)}", YEARS, "across"),
        ("Item,2015/16,2016/17,2017/18\nTax,{},{},{}".format(*V), YEARS[:3], "named by its start"),
        ("date,hour,load\n" + lines("{t:%Y-%m-%d},{t.hour},{v}", HOURS), HOURS, ""),
        ("year,depth\n" + lines("{t}*,{v} mm", YEARS), YEARS, "flag or unit"),
    ],
    ids=lambda value: value[:22] if isinstance(value, str) else "",
)
def test_a_time_is_found_and_a_guess_is_said(read, content, index, words):
    y = read(content)
    assert_is(y, index)
    assert words in said(y)


def test_a_column_answers_to_any_row_of_its_heading(read):
    gauge = "# made up\nagency\tsite\tdatetime\tflow\n5s\t15s\t20d\t14n\n" + lines(
        "A\t0533\t{t:%F}\t{v}", DAYS
    )
    shares = "Price,Close,High\nTicker,ABC,ABC\nDate,,\n" + lines("{t:%F},{v},99", TRADING)
    assert_is(read(gauge, "flow"), DAYS)
    assert_is(read(shares, "Close", time="Date"), TRADING)
    assert_is(read(LAYOUTS["NOAA, a buoy"][0], "WSPD"), HOURS)
    for name in "Exports Goods", "Goods (3)", "column 3":
        assert_is(read(LAYOUTS["Excel, merged"][0], name), QUARTERS)


def test_weekends_with_no_value_are_not_gaps(read):
    values = dict(zip(TRADING, V))
    rows = [f"{day:%F};{values.get(day, '.')};" for day in pd.date_range(TRADING[0], TRADING[-1])]
    y = read('"";D.USD;D.USD_FLAGS\nEinheit;USD;\nStand vom;14.04.2022 16:01:15 Uhr;\n' + "\n".join(rows))
    assert_is(y, TRADING)
    assert y.name == "D.USD"


def test_stacked_frequencies(read):
    content = "Title,Rate\nCode,ABCD\nRelease date,21-04-2021\nNotes,\n" + lines("{t},{v}", YEARS)
    content += lines("{t.year} Q{t.quarter},{v}", QUARTERS) + lines("{d:%Y %b},{v}", MONTHS).upper()
    assert_is(y := read(content), MONTHS)
    assert y.name == "Rate" and "where={'frequency': 'quarterly'}" in said(y)
    assert_is(read(content, where={"frequency": "quarterly"}), QUARTERS)
    assert_is(read(content, where={"frequency": "annual"}), YEARS)


def test_a_row_of_a_table_across_is_picked_by_its_label(read):
    content = '"Updated","2025-12-19",\n\nName,Code,1960,1961,1962,\nPeru,PER,1.5,2.5,3.5,\nChile,CHL,,7,8,\n'
    with pytest.raises(ValueError, match="where={'Name': 'Peru'}"):
        read(content)
    assert_is(read(content, where={"Code": "PER"}), range(1960, 1963), [1.5, 2.5, 3.5])
    assert_is(read(content, "Chile"), [1961, 1962], [7, 8])


def test_stars_that_join_cells_move_no_value_into_another_month(read):
    def row(year, cells):
        return f"{year} " + "".join(f"{cell:>5}" for cell in cells) + "\n"

    header = row("Year", [*MONTHS[:12].strftime("%b"), "J-D", "DJF"])
    last = row(2021, [1, 2, *["*****"] * 11, 77])
    content = header + row(2019, [*range(12), 5, "*****"]) + row(2018, [*range(12), 5, 6]) + header
    content += row(2020, [*range(12), 5, 6]) + last
    assert read(content).tolist() == [*range(12)] * 3 + [1, 2]
    with pytest.raises(ValueError, match=r"skip=\[6\]"):
        read(re.sub(" +", " ", content))


def test_the_sheet_of_numbers_is_read_though_the_notes_are_longer(read):
    notes = [[i, "Some words"] for i in range(40)]
    assert_is(read(workbook(Notes=notes, Data=[["Date", "Rate"], *zip(DAYS, V)])), DAYS)


def test_a_dot_that_may_mark_thousands(read):
    content = "TIME,Value\n2019M01,1.021\n2019M02,1.007\n2019M03,997\n2019M04,985\n"
    with pytest.raises(ValueError, match="could be 1.021 or 1021.*decimal="):
        read(content)
    assert read(content, decimal=",").tolist() == [1021, 1007, 997, 985]
    y = read("year,x\n2019,1.125\n2020,2\n2021,1.875\n")
    assert y.tolist() == [1.125, 2, 1.875] and 'decimal=","' in said(y)


def test_missing(read):
    years, nan = range(2015, 2021), np.nan
    counts = "year,n\n2015,40\n2016,-1\n2017,0\n2018,-1\n2019,12\n2020,7\n"
    assert "missing=-1" in said(read(counts))
    assert_is(read(counts, missing=-1), years, [40, nan, 0, nan, 12, 7])
    assert_is(
        read(counts.replace(",", ";").replace("-1", "-9,90"), missing=-9.9), years, [40, nan, 0, nan, 12, 7]
    )
    assert_is(y := read(counts.replace("-1", "<1")), years, [40, 0.5, 0, 0.5, 12, 7])
    assert "half the bound" in said(y)
    with pytest.raises(ValueError, match=r"missing=\['shut'\]"):
        read(counts.replace("-1", "shut"))
    assert_is(read(counts.replace("-1", "shut"), missing=["shut", 0]), years, [40, nan, nan, nan, 12, 7])


def test_letters_that_change_a_size_are_not_flags(read):
    with pytest.raises(ValueError, match="'1.2k'"):
        read("year,n\n2015,900\n2016,1.2k\n2017,950\n")


def test_time(read):
    two = "ordered,sent,n\n" + lines(lambda t, v: f"{t:%F},{t + pd.Timedelta(days=3):%F},{v}", DAYS)
    assert_is(read(two, time="sent"), DAYS + pd.Timedelta(days=3))
    assert_is(read("b,a,n\n" + lines("{t.month},{t.year},{v}", MONTHS), time=["a", "b"]), MONTHS)
    assert_is(read("year,n\n" + lines("2019,{v}", range(24)), "n", time=[]), range(24))
    with pytest.raises(ValueError, match="do not make one time"):
        read(two, time=["ordered", "sent"])


def test_skip(read):
    content = "month,a\n" + lines("{t},{v},7", MONTHS)
    with pytest.raises(ValueError, match="skip=1 "):
        read(content)
    assert_is(read(content, "column 2", skip=1), MONTHS)
    assert_is(read(content + "2019-01,5,7\n", "column 2", skip=[1, 26]), MONTHS)
    with pytest.raises(ValueError, match="skip must be"):
        read(content, skip="two")
