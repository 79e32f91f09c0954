"""The grid, the folder and the command. test_visiting.py builds whole sites."""

import math
from importlib.metadata import PackageNotFoundError

import pytest

import armalab as al
from armalab.cli import main
from armalab.course import site
from armalab.course.site.folder import Folder
from armalab.explore._grid import grid


def test_a_grid_holds_the_start_and_what_is_to_be_tried_and_fills_its_room():
    controls = al.explore.arma(phi=0.73, theta=0.4)._declared
    axes = grid(controls, {"phi1": [-0.99], "theta2": [0.31]}, 1000)
    assert {0.73, -0.99} <= set(axes["phi1"]) and {0, 0.31} <= set(axes["theta2"]) and 0.4 in axes["theta1"]
    assert 500 < math.prod(map(len, axes.values())) <= 1000 and len(axes["seed"]) >= 3
    assert len(grid(al.explore.ar1()._declared, {}, 1000)["phi"]) == 221


@pytest.mark.parametrize(
    ("tries", "words"), [({"fi": [0]}, "no control 'fi'"), ({"phi": [3]}, "cannot be set to 3")]
)
def test_a_value_that_cannot_be_tried_is_refused(tries, words):
    with pytest.raises(ValueError, match=words):
        grid(al.explore.ar1()._declared, tries, 100)


def test_only_its_own_untouched_files_are_replaced_or_deleted(tmp_path):
    (tmp_path / "CNAME").write_text("mine")
    folder = Folder(tmp_path)
    folder.write({"index.html": b"1", "old/a.bin": b"1", "edited.html": b"1"})
    folder.finish(folder.names(""), "first")
    (tmp_path / "edited.html").write_text("mine")

    folder = Folder(tmp_path)
    assert folder.made_from == "first" and folder.is_whole("old/") and not folder.is_whole()
    for name in "CNAME", "edited.html":
        with pytest.raises(ValueError, match=name):
            folder.write({"index.html": b"2", name: b"2"})
    assert (tmp_path / "index.html").read_text() == "1"
    folder.write({"index.html": b"2"})
    folder.finish({"index.html"}, "second")
    left = {path.name: path.read_text() for path in tmp_path.glob("[!.]*")}
    assert left == {"CNAME": "mine", "edited.html": "mine", "index.html": "2"}


def test_an_interrupted_build_still_knows_its_files(tmp_path):
    Folder(tmp_path).write({"a": b"1"})
    Folder(tmp_path).write({"a": b"2"})
    assert (tmp_path / "a").read_text() == "2" and not Folder(tmp_path).made_from


def test_someone_elses_site_is_refused_at_once(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["site", str(tmp_path)]) == 1 and "did not write" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["index.html"]


def test_a_bad_repository_is_refused(tmp_path, capsys):
    assert main(["site", str(tmp_path), "--repository", "my course"]) == 1
    assert "OWNER/NAME" in capsys.readouterr().err


def test_without_the_extra_it_says_how_to_install_it(tmp_path, capsys, monkeypatch):
    def version(name):
        raise PackageNotFoundError(name)

    monkeypatch.setattr(site, "version", version)
    assert main(["site", str(tmp_path / "site")]) == 1 and '".[site]"' in capsys.readouterr().err
    assert not (tmp_path / "site").exists()
