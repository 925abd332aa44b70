"""glTF's accessors as arrays: strided, sparse and normalised."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vispy_rt._arrays import Floats
from vispy_rt.evaluation.scenes._gltf_file import MAX_BYTES, GltfFile
from vispy_rt.evaluation.scenes._gltf_schema import Accessor, Location, pick

Integers = NDArray[np.int64]

_DTYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}


def count(file: GltfFile, index: int) -> int:
    return pick(file.document.accessors, index, "accessor").count


def read_floats(file: GltfFile, index: int, *types: str, rows: Integers | None = None) -> Floats:
    """One row for each element, or only `rows`: many primitives may share a large accessor."""
    stored = _stored(file, index, types)
    if rows is not None and rows.max() >= len(stored):
        raise ValueError(
            f"a triangle names vertex {rows.max()}, and accessor {index} has only {len(stored)}"
        )
    values = (stored if rows is None else stored[rows]).astype(np.float64)
    if file.document.accessors[index].normalized and stored.dtype.kind != "f":
        return np.maximum(values / np.iinfo(stored.dtype).max, -1)
    return values


def read_indices(file: GltfFile, index: int) -> Integers:
    stored = _stored(file, index, ("SCALAR",))
    if stored.dtype.kind != "u":
        raise ValueError(f"accessor {index} holds indices, which must be unsigned integers")
    return stored[:, 0].astype(np.int64)


def _stored(file: GltfFile, index: int, types: tuple[str, ...]) -> NDArray[Any]:
    accessor = pick(file.document.accessors, index, "accessor")
    if accessor.type not in types:
        raise ValueError(f"accessor {index} is {accessor.type}, and must be {' or '.join(types)}")
    try:
        return _with_sparse(file, accessor, _dense(file, accessor))
    except ValueError as error:
        raise ValueError(f"accessor {index}: {error}") from None


def _dense(file: GltfFile, accessor: Accessor) -> NDArray[Any]:
    shape = accessor.count, _WIDTHS[accessor.type]
    dtype = np.dtype(_DTYPES[accessor.component_type])
    if shape[0] * shape[1] * dtype.itemsize > MAX_BYTES:
        raise ValueError("it is over the limit of 1 GiB")
    if accessor.buffer_view is None:
        return np.zeros(shape, dtype)
    return _array(file, Location(accessor.buffer_view, accessor.byte_offset), shape, dtype)


def _with_sparse(file: GltfFile, accessor: Accessor, dense: NDArray[Any]) -> NDArray[Any]:
    if (sparse := accessor.sparse) is None:
        return dense
    index_type = np.dtype(_DTYPES[sparse.indices.component_type])
    rows = _array(file, sparse.indices, (sparse.count, 1), index_type)[:, 0]
    if rows.max() >= len(dense):
        raise ValueError(f"its sparse index {rows.max()} is out of range")
    patched = dense if accessor.buffer_view is None else dense.copy()
    patched[rows] = _array(file, sparse.values, (sparse.count, dense.shape[1]), dense.dtype)
    return patched


def _array(
    file: GltfFile, start: Location, shape: tuple[int, int], dtype: np.dtype[Any]
) -> NDArray[Any]:
    content = file.view(start.buffer_view)[start.byte_offset :]
    row_bytes = shape[1] * dtype.itemsize
    stride = file.document.buffer_views[start.buffer_view].byte_stride or row_bytes
    if stride < row_bytes:
        raise ValueError(f"the byteStride of buffer view {start.buffer_view} is too small")
    if (shape[0] - 1) * stride + row_bytes > len(content):
        raise ValueError(f"it runs past the end of buffer view {start.buffer_view}")
    return np.ndarray(shape, dtype, content, strides=(stride, dtype.itemsize))
