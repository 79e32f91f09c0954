import pytest

import armalab as al


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, saved_as="utf-8", **options):
        path = tmp_path / "mine.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(saved_as))
        return al.read_series(path, *arguments, **options)

    return read
