"""Copies a DataFrame for the engine, and loses nothing.

A column of numbers, times or truth values goes as whole units of a power of ten. Any other, and one that has
no such units, goes as its distinct values spelt out, which are then read as a file's cells are.
"""

from __future__ import annotations

import datetime
import decimal
import json
from typing import Any, Callable, Iterable

import numpy as np
import pandas as pd

from ._errors import InputError
from ._native import MISSING, Frame, Type

# Above this a whole number may be a code, which is for its spelling to tell.
_MOST_WHOLE = 10 ** 18 - 1
# The digits that any float64 keeps.
_FLOAT_DIGITS = 15
_SECONDS_A_DAY = 86_400
_SCALE_OF_TIME_UNIT = {"s": 0, "ms": 3, "us": 6, "ns": 9}
# The years 1 to 9999.
_FIRST_SECOND, _END_SECOND = -62_135_596_800, 253_402_300_800
_MOST_TIME_UNITS = 2 ** 62 - 1


def copy_frame(data: Any, warn: Callable[[str], None]) -> Frame:
    columns = [(_name_of(name), data.iloc[:, place]) for place, name in enumerate(data.columns)]
    taken = {name for name, _ in columns}
    levels = [(_name_of(name), pd.Series(data.index.get_level_values(level)))
              for level, name in enumerate(data.index.names) if name is not None and _name_of(name) not in taken]
    if not levels + columns:
        raise InputError("DataFrame: there are no columns")
    frame = Frame(len(data))
    for name, series in levels + columns:
        try:
            _ColumnCopier(frame, name, series, warn).copy()
        except (UnicodeError, OverflowError, TypeError, pd.errors.OutOfBoundsTimedelta) as error:
            raise InputError(f"DataFrame: cannot read column {name!r}: {error}") from error
    return frame


def _name_of(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return ".".join(str(part) for part in parts if str(part)).encode(errors="replace").decode()


def _spell(value: object) -> str:
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (float, np.floating)):
        return np.format_float_positional(value + type(value)(0), trim="-")  # The sum turns -0 into 0.
    if isinstance(value, decimal.Decimal):
        return format(value, "f")
    if isinstance(value, (np.datetime64, np.timedelta64)):
        return _spell(pd.Timestamp(value) if isinstance(value, np.datetime64) else pd.Timedelta(value))
    if isinstance(value, datetime.datetime):
        is_aware = value.utcoffset() is not None
        return (value.astimezone(datetime.timezone.utc).replace(tzinfo=None) if is_aware else value).isoformat(" ")
    if isinstance(value, datetime.timedelta):
        return _spell(decimal.Decimal(pd.Timedelta(value).value).scaleb(-9).normalize())
    if isinstance(value, bytes):
        try:
            return value.decode()
        except UnicodeDecodeError:
            return "\\x" + value.hex()
    if isinstance(value, (dict, list, tuple, np.ndarray)):
        plain = value.tolist() if isinstance(value, np.ndarray) else value
        return json.dumps(plain, default=_spell, ensure_ascii=False, separators=(",", ":"))
    return str(value)


class _ColumnCopier:
    def __init__(self, frame: Frame, name: str, series: Any, warn: Callable[[str], None]) -> None:
        if isinstance(series.dtype, pd.SparseDtype):
            series = series.sparse.to_dense()
        self.frame = frame
        self.name = name
        self.warn = warn
        self.is_present = ~series.isna().to_numpy(dtype=bool)
        self.values = series if self.is_present.all() else series[self.is_present]

    def copy(self) -> None:
        values = self.values
        if isinstance(values.dtype, pd.CategoricalDtype):
            categories = values.cat.categories
            if categories.dtype == object:
                used, places = np.unique(values.cat.codes.to_numpy(), return_inverse=True)
                return self.add_words(categories.to_numpy()[used], places)
            values = pd.Series(categories.take(values.cat.codes.to_numpy()))
        kind = values.dtype.kind
        if kind == "b":
            self.add_values(Type.BOOLEAN, values.to_numpy(dtype=bool))
        elif kind in "iu":
            self.add_whole_numbers(values.to_numpy(dtype=f"{kind}8"))
        elif kind == "f":
            self.add_floats(values.to_numpy(dtype=getattr(values.dtype, "numpy_dtype", None)))
        elif kind in "Mm" and (isinstance(values.dtype, (np.dtype, pd.DatetimeTZDtype))):
            self.add_times(values)
        else:
            self.add_objects(values.to_numpy(dtype=object))

    def add_whole_numbers(self, numbers: Any) -> None:
        if len(numbers) == 0 or max(-int(numbers.min()), int(numbers.max())) <= _MOST_WHOLE:
            self.add_values(Type.NUMBER, numbers)
        else:
            self.add_words(*np.unique(numbers, return_inverse=True))

    def add_floats(self, floats: Any) -> None:
        """Each is the shortest decimal that gives that float, as print() and to_csv() show it."""
        digits = np.finfo(floats.dtype).precision
        largest = float(np.abs(floats).max(initial=0))
        scale = 0
        while scale <= digits <= _FLOAT_DIGITS and largest * 10 ** scale < 10 ** digits:
            units = np.rint(floats.astype(np.float64) * 10 ** scale)
            if ((units / 10 ** scale).astype(floats.dtype) == floats).all():
                return self.add_values(Type.NUMBER, units, scale)
            scale += 1
        distinct, places = np.unique(floats, return_inverse=True)
        self.warn_of_residue(distinct)
        self.add_words(distinct, places)

    def warn_of_residue(self, floats: Any) -> None:
        """Sums of money in floats come out a hair off, and then break rules that are exact."""
        if floats.dtype != np.float64 or not (np.abs(floats) < 1e9).all():
            return
        rounded = floats.round(4)
        if (rounded != floats).any() and np.allclose(floats, rounded, rtol=1e-13, atol=1e-10):
            odd = floats[rounded != floats][0]
            self.warn(f"DataFrame: read floats in {self.name!r} as they stand, such as {float(odd)!r}; "
                      f"round the column if {_spell(odd.round(4))} is meant")

    def add_times(self, values: Any) -> None:
        has_zone = isinstance(values.dtype, pd.DatetimeTZDtype)
        times = (values.dt.tz_convert(None) if has_zone else values).to_numpy()
        units, scale = times.view(np.int64), _SCALE_OF_TIME_UNIT[np.datetime_data(times.dtype)[0]]
        while scale > 0 and not (units % 10).any():
            units, scale = units // 10, scale - 1
        low, high = int(units.min(initial=0)), int(units.max(initial=0))
        if max(-low, high) > _MOST_TIME_UNITS or low < _FIRST_SECOND * 10 ** scale or (
                high >= _END_SECOND * 10 ** scale):
            self.add_words(*np.unique(times, return_inverse=True))
        elif times.dtype.kind == "m":
            self.add_values(Type.NUMBER, units, scale)
        else:
            # pandas has no type for dates, and keeps them as midnights.
            is_date = not has_zone and scale == 0 and not (units % _SECONDS_A_DAY).any()
            self.add_values(Type.DATE if is_date else Type.TIMESTAMP, units, scale)

    def add_objects(self, objects: Any) -> None:
        # They are told apart by spelling, since 1, 1.0 and True are equal, and so are decimals of two scales.
        kind = pd.api.types.infer_dtype(objects)
        cells = objects.tolist() if kind == "string" else [_spell(value) for value in objects]
        place_of = {word: place for place, word in enumerate(dict.fromkeys(cells))}
        places = np.fromiter(map(place_of.__getitem__, cells), np.int64, len(cells))
        self.add_spelt(place_of, places, kind)

    def add_words(self, distinct: Any, places: Any) -> None:
        self.add_spelt(map(_spell, distinct), places, pd.api.types.infer_dtype(distinct))

    def add_spelt(self, words: Iterable[str], places: Any, kind: str) -> None:
        encoded = [word.encode() for word in words]
        are_figures = kind in ("decimal", "floating", "mixed-integer-float", "timedelta", "timedelta64")
        self.frame.add_words(self.name, self.with_gaps(places), encoded, are_figures)

    def add_values(self, kind: Type, units: Any, scale: int = 0) -> None:
        self.frame.add_values(self.name, kind, self.with_gaps(units), scale)

    def with_gaps(self, units: Any) -> Any:
        column = np.full(len(self.is_present), MISSING, np.int64)
        column[self.is_present] = units
        return column
