"""Marks and feedback go back to the right people, and nothing else changes."""

import zipfile
from pathlib import Path

import pytest
from support import ROOT

from armalab.classroom.collect.submissions import collect
from armalab.classroom.key import Key
from armalab.classroom.report.gradebook import Entry, Gradebook
from armalab.classroom.report.returns import write_returns

KEY = Key.read(ROOT / "tests/classroom/format_1.key.json")  # hw1, out of 5
CANVAS = "Student,ID,SIS User ID,hw1 (47),hw2 (48)\r\n    Points Possible,,,5.00,9\r\n" + "".join(
    f'"Lee, {n}",{n},s{n},{{}},007\r\n' for n in range(111, 116)
)
BLANK = [""] * 5


@pytest.fixture
def entry(tmp_path_factory):
    def make(file, typed, total, comment="Why"):
        folder = tmp_path_factory.mktemp("download")
        (folder / file).parent.mkdir(exist_ok=True)
        (folder / file).touch()
        (found,) = collect(folder, KEY)
        (folder / "page").write_text(typed)
        return Entry(found, typed.split(), total, comment, folder / "page")

    return make


@pytest.fixture
def check(tmp_path):
    """Fill a sheet, compare the copy byte for byte, and give the gradebook and its remarks."""

    def fill(sheet, before, entries, after, encoding="utf-8", most=5):
        (tmp_path / "in.csv").write_bytes(sheet.format(*before).encode(encoding))
        book = Gradebook(tmp_path / "in.csv", KEY, None)
        remarks = book.fill(entries, most, tmp_path / "out.csv")
        assert (tmp_path / "out.csv").read_bytes() == sheet.format(*after).encode(encoding)
        return book, "\n".join(remarks)

    return fill


def test_cells_without_a_mark_of_ours_are_left_and_listed(check, entry):
    entries = [
        entry("a_111_1_hw.ipynb", "s111", 4),
        entry("b_112_2_hw.pdf", "", None, "a PDF"),
        entry("c_113_3_hw.ipynb", "s114", 0),
        Entry(None, ["S115"], 2.5, "", Path()),
    ]
    book, remarks = check(CANVAS, ["EX", "3.00", "", "1.0", ""], entries, ["EX", "3.00", 0, "1.0", 2.5])
    assert all(words in remarks for words in ["s111's cell holds EX", "withheld: a PDF", "left: s114."])
    assert book.owners(entries[2].submission) == [["s113"]] and len(book.ids()) == 5


def test_a_pair_shares_a_mark_but_never_replaces_someones_own(check, entry):
    entries = [
        entry("a_111_1_hw.ipynb", "s111 s112", 4),
        entry("anon_aB3x9_2_hw.ipynb", "s113 s114 s999", 3),
        entry("d_114_3_hw.ipynb", "s114", 5),
    ]
    _, remarks = check(CANVAS, BLANK, entries, [4, 4, 3, 5, ""])
    assert "no row for s999" in remarks and "names s114" in remarks


def test_two_claims_on_one_row_leave_it(check, entry):
    _, remarks = check(CANVAS, BLANK, [entry("a.ipynb", "s111", 4), entry("b.ipynb", "s111", 3)], BLANK)
    assert "only one row for a.ipynb, b.ipynb" in remarks


def test_marks_are_scaled_from_what_is_left_after_a_question_is_dropped(check, entry):
    check(CANVAS, BLANK, [entry("a.ipynb", "s111", 2)], [3.33, *BLANK], most=3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_moodles_worksheet_gets_the_marks_and_keeps_the_rest(check, entry, encoding):
    sheet = (
        "Identifier,Full name,Status,Grade,Maximum Grade,Feedback comments\r\n"
        "Participant 7,Zoë Lee,Submitted for grading - 2 hours late,{},100.00,{}\r\n"
        "Participant 8,Bo Ng,No submission,55.00,100.00,Mine\r\n"
    )
    entries = [
        entry("Zoë Lee_7_assignsubmission_file/a.ipynb", "z", 4, "p < 1"),
        entry("Team A_8_assignsubmission_file/a.ipynb", "t", 1),
    ]
    book, remarks = check(sheet, BLANK, entries, [80, "p &lt; 1"], encoding)
    assert "no row for Team A_8" in remarks and "left: Bo Ng" in remarks
    assert [book.is_late(each.submission) for each in entries] == [True, False]


def test_a_moodle_groups_number_is_not_a_participants(check, entry):
    sheet = "Identifier,Full name,Email address,Group,Grade,Maximum grade\r\n" + "".join(
        f"Participant {n},P {n},s{n}@x.edu,{group},{{}},5.00\r\n"
        for n, group in enumerate(["Team_A", "Team_A", "Team B", "Default group"], 1)
    )
    team = entry("Team A_3_assignsubmission_file/a.ipynb", "s1", 4)
    rest = entry("Default group_assignsubmission_file/a.ipynb", "", 2)
    book, _ = check(sheet, BLANK, [team, rest], [4, 4, "", 2])
    assert book.owners(team.submission) == [["s1@x.edu", "s1"], ["s2@x.edu", "s2"]]


def test_blackboard(check, entry):
    sheet = (
        "Last Name\tUsername\tStudent ID\thw1 [Total Pts: 10 Score] |123456\tFeedback to Learner\r\n"
        "Müller\tzm\t001\t{}\t{}\r\nNg\tbn\t002\tNeeds Grading\t\r\n"
    )
    entries = [entry("hw1_zm_attempt_2026-10-01-10-00-00_a.ipynb", "002", 4)]
    check(sheet, ["Needs Grading", ""], entries, [8, "Why"], "utf-16")


def test_brightspace_goes_by_a_name_only_if_nobody_shares_it(check, entry):
    sheet = "OrgDefinedId,Last Name,First Name,hw1 Points Grade <Numeric MaxPoints:10 Weight:2>,End-of-Line Indicator\r\n"
    sheet += "#1,Lee,Ann,{},#\r\n#2,Ng,Bo,{},#\r\n#3,Ng,Bo,{},#\r\n"
    entries = [
        entry("2-9 - Ann Lee - Oct 2, 2026 900 AM/a.ipynb", "", 4),
        entry("1-9 - Bo Ng - Oct 2, 2026 900 AM/a.ipynb", "3", 3),
    ]
    check(sheet, BLANK, entries, [8, "", 6])


@pytest.mark.parametrize(
    "header, cause", [("a,b", "not a gradebook"), ("Student,ID,Quiz (1)", "'Quiz \\(1\\)'")]
)
def test_a_wrong_sheet_is_refused(tmp_path, header, cause):
    (tmp_path / "in.csv").write_text(header)
    with pytest.raises(ValueError, match=cause):
        Gradebook(tmp_path / "in.csv", KEY, None)


@pytest.mark.parametrize(
    "file, name",
    [
        ("Ann Lee_7_assignsubmission_file/a.ipynb", "Ann Lee_7_assignsubmission_file_feedback.html"),
        ("all/lee_LATE_101_9001_1_a.ipynb", "lee_LATE_101_9001_feedback.html"),
        ("1-9 - Bo Ng - Oct 2, 2026 900 AM/a.ipynb", "1-9 - Bo Ng - Oct 2, 2026 900 AM/feedback.html"),
    ],
)
def test_feedback_goes_back_under_the_systems_name(tmp_path, entry, file, name):
    entries = [entry(file, "ann", 4), entry("bo_102_9002_a.pdf", "bo", None), entry("cy.ipynb", "cy", 1)]
    with zipfile.ZipFile(write_returns(entries, tmp_path)) as archive:
        assert {each: archive.read(each) for each in archive.namelist()} == {name: b"ann"}
    assert write_returns([entry("hw1_zm_attempt_2026-10-01-10-00-00_a.ipynb", "zm", 4)], tmp_path) is None
    assert not (tmp_path / "feedback.zip").exists()
