import pytest
from support import ROOT

import armalab as al


def test_every_bundled_file_is_listed_and_credited():
    table = al.datasets()
    assert set(table.index) == {path.stem for path in (ROOT / "armalab/data/series").glob("*.csv")}
    assert (table["source"].str.len() > 10).all()


@pytest.mark.parametrize("name", al.datasets().index)
def test_a_series_keeps_the_times_in_its_file(name):
    y = al.load(name)
    rows = (ROOT / f"armalab/data/series/{name}.csv").read_text().splitlines()[1:]
    assert [time[:16] for time in y.index.astype(str)] == [row.split(",")[0] for row in rows]
    assert y.isna().sum() == {"gold": 34, "co2": 5}.get(name, 0)


def test_the_seat_belt_law_comes_with_the_series():
    law = al.load("seatbelts", "law")
    assert law.index.equals(al.load("seatbelts").index) and str(law.idxmax()) == "1983-02"
    with pytest.raises(ValueError, match="petrol_price, law"):
        al.load("seatbelts", "petrol")


def test_a_wrong_name_gets_a_suggestion():
    with pytest.raises(ValueError, match="Did you mean 'lake_huron'"):
        al.load("Lake Huron")
