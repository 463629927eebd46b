"""Arrays that grow by rows, as the zarr library reads them."""

import numpy as np
import pytest
import zarr

from maunder.store import RowArray


@pytest.mark.parametrize("shape", [(), (700,), (1, 3, 500), (67, 3, 130)], ids=str)
@pytest.mark.parametrize("dtype", ["float32", "float64", "int64"])
def test_rows_may_be_added_and_dropped_across_the_ends_of_chunks(tmp_path, shape, dtype):
    random, path = np.random.default_rng(1), tmp_path / "array"
    expected = np.empty((0, *shape), dtype)
    array = RowArray.create(path, "tzyx"[: len(shape) + 1], np.empty(shape, dtype), {})
    for _ in range(6):
        rows = random.uniform(1, 99, (random.integers(1, 7 if shape else 5000), *shape))
        array.write(len(expected), rows.astype(dtype))
        expected = np.concatenate([expected, rows.astype(dtype)])
        np.testing.assert_array_equal(zarr.open_array(path)[...], expected, strict=True)

        expected = expected[: random.integers(len(expected) + 1)]
        array.truncate(len(expected))
        half = len(expected) // 2
        np.testing.assert_array_equal(RowArray(path).read(half, len(expected)), expected[half:])
