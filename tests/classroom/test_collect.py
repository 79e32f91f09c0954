"""Which file counts, and whose it is."""

import io
import tracemalloc
import zipfile
from datetime import datetime

import nbformat
import pytest
from classes import submission
from nbconvert import PythonExporter
from nbformat.v4 import new_code_cell, new_notebook
from support import ROOT

from armalab.classroom.assign import assign
from armalab.classroom.assign.choosing import choose
from armalab.classroom.collect import files
from armalab.classroom.collect.reading import read_notebook
from armalab.classroom.collect.submissions import collect
from armalab.classroom.key import Key

PDF = b"%PDF-1.4 hw = al.homework("
UNTITLED = nbformat.writes(new_notebook(cells=[new_code_cell("1 + 1")]))


class Assignment:
    def __init__(self, folder):
        chosen = choose(["machine_steps", "write_the_machine"], False)
        key, self.handout, self.solution = assign(chosen, "hw1", folder, True, 0, False)
        self.key = Key.read(key)

    def work(self, student, *first):
        return nbformat.writes(submission(self.solution, student, first=first))

    def blank(self, student=""):
        return nbformat.writes(submission(self.handout, student))


@pytest.fixture(scope="module")
def hw(tmp_path_factory):
    return Assignment(tmp_path_factory.mktemp("hw"))


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.fixture(params=["zip", "folder"])
def download(request, tmp_path, hw):
    def found(members, **options):
        (path := tmp_path / "class.zip").write_bytes(zipped(members))
        if request.param == "folder":
            with zipfile.ZipFile(path) as archive:
                archive.extractall(path := tmp_path / "class")
        return collect(path, hw.key, **options)

    return found


@pytest.mark.parametrize(
    "prefix, system, account",
    [
        ("leeann_101_900{}_", "canvas", "101"),
        ("Ann Lee_7_assignsubmission_file/", "moodle", "7"),
        ("Ann Lee_7_assignsubmission_file_/", "moodle", "7"),
        ("Ann Lee_7_assignsubmission_file_", "moodle", "7"),
        ("HW_1_alee_attempt_2026-10-01-10-00-0{}_", "blackboard", "alee"),
        ("12345-67890 - Ann Lee - Oct 2, 2026 90{} AM/", "brightspace", "12345-67890"),
        ("12345-67890 - Ann Lee - Oct 2, 2026 90{} AM - ", "brightspace", "12345-67890"),
        ("", "", ""),
    ],
)
def test_the_work_counts_and_its_own_files_come_along(download, hw, prefix, system, account):
    handed = {
        "a.ipynb": hw.work("ann"),
        "a.ipynb - Colab.pdf": PDF,
        "Untitled.ipynb": UNTITLED,
        "z (2).ipynb": hw.blank("ann"),
        "helpers.py": "x = 1",
    }
    members = {prefix.format(n) + name: content for n, (name, content) in enumerate(handed.items())}
    (found,) = download(members, one_student=not system)
    assert (found.system, found.account, found.read().decode()) == (system, account, handed["a.ipynb"])
    assert found.extras()["helpers.py"] == b"x = 1" and "z (2).ipynb" not in found.extras()
    assert "several attempts" in found.flags[0] and "helpers" not in found.flags[0]


def test_a_damaged_notebook_is_not_passed_over_for_the_handout(download, hw):
    (found,) = download({"a_1_8_hw1.ipynb": hw.work("ann")[:900], "a_1_9_hw1.ipynb": hw.blank("ann")})
    assert read_notebook(found.read(), hw.key).flags == ["not a notebook: truncated or damaged"]


def test_canvas_names(download, hw):
    expected = {
        "LATE_anon_aB3x9_9001_hw1.ipynb": ("anon_aB3x9", "", ["late"]),
        "anon_12345_9002_hw1.ipynb": ("anon_12345", "", []),
        "team_a_LATE_103_9003_hw1.ipynb": ("103", "team_a", ["late"]),
        "team_2_104_9004_hw1.ipynb": ("104", "team_2", []),
        "müllerzoë_105_9005_2026_10_hw1.ipynb": ("105", "müllerzoë", []),
        "ngbo_106_text.html": ("106", "ngbo", []),
        "by email.ipynb": ("", "", []),
    }
    found = download({name: hw.work(name) if "ipynb" in name else "<p>" for name in expected})
    assert {each.file: (each.account, each.name, each.flags) for each in found} == expected


def test_canvas_renames_a_second_upload(download, hw):
    (found,) = download({"a_1_8_hw1-1.ipynb": hw.work("ann"), "a_1_9_helpers-1.py": "x"})
    assert found.extras()["helpers.py"] == b"x"


@pytest.mark.parametrize(
    "names",
    [
        "STAT_510_1_ann STAT_510_2_bob",
        "stat_510_1_ann stat_510_2_bob",
        "hw1_2026_12_ann hw1_2026_12_bob",
        "ann_2026_1_hw bob_2026_2_hw",
        "ps_1_001_cy ps_1_002_di",
        "ann bob cy_10_2_hw",
    ],
)
def test_numbers_in_a_name_are_not_a_canvas_account(download, hw, names):
    found = download({f"{name}.ipynb": hw.work(name) for name in names.split()})
    assert [each.account for each in found] == [""] * len(names.split())


def test_blackboards_attempts_and_receipts(download, hw):
    members = {}
    for user, day, is_empty in ("s_1", 1, False), ("s_1", 2, False), ("s_2", 1, True):
        stem = f"HW_1_{user}_attempt_2026-10-0{day}-10-00-00"
        members[f"{stem}.txt"] = f"Name: Ann Lee ({user})\nAssignment: HW_1\n"
        if not is_empty:
            members |= {f"{stem}_hw1.ipynb": hw.work(user), f"{stem}_mine.csv": str(day)}
    ann, empty = download(members)
    assert (ann.account, ann.name, ann.submitted) == ("s_1", "Ann Lee", datetime(2026, 10, 2, 10))
    assert (ann.extras(), empty.account) == ({"mine.csv": b"2"}, "s_2")


def test_brightspaces_attempts_go_by_the_clock(download, hw):
    times = ["Oct 2, 2026 900 AM", "Oct 2, 2026 111 PM", "Sep 30, 2026 1159 PM"]
    members = {f"hw/1-2 - Mary-Ann Lee - {time}/hw1.ipynb": hw.work("ann") for time in times}
    (found,) = download(members | {"hw/index.html": "<html>"})
    assert (found.name, found.submitted) == ("Mary-Ann Lee", datetime(2026, 10, 2, 13, 11))


def test_a_flat_folder_shares_nothing(download, hw):
    uses = "import helpers; open('data/mine.csv'), open('bob.ipynb'), open('hw1.key.json'), open('k.json')"
    members = {
        "ann.ipynb": hw.work("ann"),
        "ann (1).ipynb": hw.work("Ann", uses),
        "bob.ipynb": hw.work("bob"),
        "bob.pdf": PDF,
        "cy.pdf": PDF,
        "hw1.ipynb": hw.work("di"),
        "hw1 (1).ipynb": hw.work("ed"),
        "helpers.py": "x",
        "data/mine.csv": "1",
        "hw1.key.json": hw.key.dumps(),
        "k.json": hw.key.dumps(),
    }
    assert {each.file: sorted(each.extras()) for each in download(members)} == {
        "ann (1).ipynb": ["data/mine.csv", "helpers.py"],
        "bob.ipynb": ["bob.pdf"],
        "cy.pdf": [],
        "hw1.ipynb": [],
        "hw1 (1).ipynb": [],
    }


def test_folders_are_students_or_hold_students(download, hw):
    members = {
        "ann/hw1.ipynb": hw.work("ann"),
        "ann/Untitled.ipynb": UNTITLED,
        "ann/data/x.csv": "1",
        "copier/hw1.ipynb": hw.work("ann"),
        "late/bob.ipynb": hw.work("bob"),
        "late/cy.ipynb": hw.work("cy"),
        "di.zip": zipped({"hw/hw1.ipynb": hw.work("di"), "hw/x.csv": "2", "__MACOSX/hw/._x.csv": ""}),
    }
    assert {each.file: sorted(each.extras()) for each in download(members)} == {
        "ann/hw1.ipynb": ["Untitled.ipynb", "data/x.csv"],
        "copier/hw1.ipynb": [],
        "late/bob.ipynb": [],
        "late/cy.ipynb": [],
        "di.zip/hw/hw1.ipynb": ["x.csv"],
    }


def test_a_bad_inner_zip_costs_only_its_owner(download, hw, monkeypatch):
    monkeypatch.setattr(files, "MAX_ARCHIVE", 1_000_000)
    good = zipped({"hw/hw1.ipynb": hw.work("ann"), "hw/data.zip": (data := zipped({"x.csv": "1"}))})
    bad = {
        "outside": zipped({"../hw1.ipynb": hw.work("bob")}),
        "limits are": zipped({"hw1.ipynb": " " * 2_000_000}),
        "damaged": good[:100],
    }
    ann, *others = download({f"s_{n}_{n}_hw.zip": each for n, each in enumerate([good, *bad.values()], 1)})
    assert (ann.file, ann.extras()) == ("s_1_1_hw.zip/hw/hw1.ipynb", {"data.zip": data})
    for found, cause in zip(others, bad, strict=True):
        with pytest.raises(ValueError, match=cause):
            found.read()


def test_what_is_too_large_is_named(download, hw):
    big = b" " * (files.MAX_BYTES + 1)
    ann, bob = download({"a_1_1_hw1.ipynb": hw.work("ann"), "a_1_2_big.csv": big, "b_2_3_hw1.ipynb": big})
    assert not ann.extras() and "big.csv" in ann.flags[0]
    with pytest.raises(ValueError, match="larger than 50 MB"):
        bob.read()


@pytest.mark.parametrize("member", ["../up.ipynb", "/root.ipynb", "a\\..\\..\\up.ipynb", "C:/x.ipynb"])
def test_a_member_that_would_land_outside_is_refused(tmp_path, hw, member):
    (tmp_path / "class.zip").write_bytes(zipped({member: "{}"}))
    with pytest.raises(ValueError, match="outside"):
        collect(tmp_path / "class.zip", hw.key)


def test_a_zip_from_a_mac_keeps_its_accents_and_a_huge_one_is_refused(tmp_path, hw, monkeypatch):
    content = zipped({"Zoe__ Lee_7_assignsubmission_file_hw1.ipynb": "{}"})
    (path := tmp_path / "class.zip").write_bytes(content.replace(b"Zoe__", "Zoe\u0308".encode()))
    (found,) = collect(path, hw.key)
    assert (found.name, found.account, found.read()) == ("Zoë Lee", "7", b"{}")
    monkeypatch.setattr(files, "MAX_ARCHIVE", 1)
    with pytest.raises(ValueError, match="limits are"):
        collect(path, hw.key)


def test_jupyters_export_gives_back_the_cells(download, hw):
    original = hw.work("ann", "%matplotlib inline\n!pip install x", "%%time\ny = 1")
    script, blank = (
        PythonExporter().from_notebook_node(nbformat.reads(each, 4))[0]
        for each in (original, hw.blank("ann"))
    )
    (found,) = download({"a_1_1_hw1.py": script, "a_1_2_blank.py": blank, "a_1_3_hw1.pdf": PDF})
    reading = read_notebook(found.read(), hw.key)
    expected = read_notebook(original.encode(), hw.key).cells.values()
    assert [code.split() for code in reading.cells.values()] == [code.split() for code in expected]
    assert reading.student == "ann"


def test_colabs_export_is_split_at_its_text(hw):
    script = (
        '# -*- coding: utf-8 -*-\n"""hw1.ipynb\n\nAutomatically generated by Colab.\n"""\n\n'
        'STUDENT = 17\nhw = al.homework("x", student=STUDENT, assignment="hw1")\n\n"""## 1. One"""\n\nbroken(\n\n'
        '"""## 2. Two\n\nText.\n"""\n\ndef f():\n    """Doc."""\n\n    return 1\n\n'
        "# Commented out IPython magic to ensure Python compatibility.\n# %%time\n# y = f()\n"
    )
    reading = read_notebook(script.encode(), hw.key)
    assert list(reading.cells.values())[-3:] == [
        "broken(",
        'def f():\n    """Doc."""\n\n    return 1',
        "%%time\ny = f()",
    ]
    assert reading.student == "17"


def test_stored_submissions_are_still_found():
    folder = ROOT / "tests/classroom/985d89f"
    key = Key.read(folder / "autumn.key.json")
    found = collect(folder / "submissions", key)
    assert [read_notebook(each.read(), key).student for each in found] == ["s1001", "s1002", "s1003"]


def test_contents_are_not_held(tmp_path, hw):
    for number in range(1, 41):
        with zipfile.ZipFile(tmp_path / f"s_{number}_{number}_hw.zip", "w") as archive:
            archive.writestr("hw1.ipynb", hw.work(str(number)) + " " * 500_000)
    tracemalloc.start()
    total = sum(len(each.read()) for each in collect(tmp_path, hw.key))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < total / 3
