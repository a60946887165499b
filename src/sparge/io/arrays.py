"""ERT frames as a named array in a MATLAB or NumPy file."""

import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from sparge.core import InputError
from sparge.io.tables.source import list_some


def load_matlab(path: Path) -> dict[str, object]:
    """The variables of a MATLAB file."""
    try:
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: the file cannot be opened ({error.strerror}).") from error
    with stream:
        try:
            return loadmat(stream)
        except NotImplementedError as error:
            raise InputError(
                f"{path}: MATLAB's version 7.3 format cannot be read. Save it again with -v7."
            ) from error
        except Exception as error:  # SciPy answers damage with errors of many unrelated types.
            raise InputError(
                f"{path}: this is not a MATLAB file, or it is damaged ({error})."
            ) from error


def load_numpy(path: Path) -> dict[str, object]:
    """The arrays of a .npy or .npz file. Pickled objects are never loaded."""
    try:
        loaded = np.load(path, allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return {"": loaded}
        with loaded:
            return dict(loaded)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: this is no NumPy file of numbers ({error}).") from error


def named_array(variables: Mapping[str, object], name: str | None) -> tuple[str, np.ndarray]:
    """The array called `name`, or else the only one that could hold readings."""
    arrays = {
        key: value
        for key, value in variables.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiuc" and value.size >= 9
    }
    if name is None and len(arrays) == 1:
        name = next(iter(arrays))
    if name is not None and name in arrays:
        return name, arrays[name]
    held = list_some([f"'{key}' {value.shape}" for key, value in arrays.items()], 30) or "none"
    wanted = f"no array of readings is called '{name}'" if name else "name the array of readings"
    raise InputError(f"{wanted}; the file's arrays are: {held}. Use the reading option `variable`.")


def as_rows(
    array: np.ndarray, fits: Callable[[int], bool], frames_in: str | None, *, matlab: bool
) -> np.ndarray:
    """`array` as (frame, reading); `fits` tells whether a frame can have so many readings.

    A frame may also be a matrix, with a column for each drive in MATLAB and a row in NumPy.
    Of complex values the part in phase with the current is kept.
    """
    values = np.atleast_2d(np.squeeze(array.real))
    if values.ndim == 3 or not (fits(values.shape[0]) or fits(values.shape[1])):
        values = values.T if matlab else values
        if values.ndim > 3 or not fits(values.shape[-1] * values.shape[-2]):
            raise InputError(
                f"no side of an array of shape {array.shape} is the number of readings in a frame. "
                "Check ert.electrodes.count and ert.pattern."
            )
        if values.shape[-1] > values.shape[-2] and values.shape[-1] - values.shape[-2] <= 4:
            values = values.swapaxes(-1, -2)  # There are as many drives as electrodes.
        return values.reshape(-1, values.shape[-1] * values.shape[-2])
    if frames_in is None and fits(values.shape[0]) and fits(values.shape[1]):
        raise InputError(
            f"either side of an array of shape {array.shape} could be a frame. Add the reading "
            "option `frames_in: rows` or `frames_in: columns`."
        )
    in_columns = frames_in == "columns" if frames_in else not fits(values.shape[1])
    return np.ascontiguousarray(values.T) if in_columns else values
