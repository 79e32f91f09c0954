"""The progress bar."""

import armalab as al


def test_progress_is_silent_where_nobody_watches(capsys, monkeypatch):
    monkeypatch.setattr("armalab._base.progress.PATIENCE", 0)
    assert list(al.progress(range(3))) == [0, 1, 2]
    assert capsys.readouterr() == ("", "")
