import errno

import polars as pl
import pytest

from pipelines.core.files import stream_frame, write_frame

resource = pytest.importorskip("resource")


@pytest.mark.parametrize("write", [write_frame, lambda path, rows: stream_frame(path, rows.lazy())])
def test_a_write_that_finds_no_room_names_the_file_and_leaves_the_old_one(tmp_path, write):
    path, rows = tmp_path / "table.parquet", pl.select(value=pl.int_range(300_000).hash())
    write(path, rows.head(3))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, limits[1]))
    try:
        with pytest.raises(OSError) as raised:
            write(path, rows)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (raised.value.errno, raised.value.filename) == (errno.EFBIG, str(path))
    assert pl.read_parquet(path).equals(rows.head(3))
    assert list(tmp_path.iterdir()) == [path]
