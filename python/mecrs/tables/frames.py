"""Data in memory: pandas, polars and Arrow frames, arrays and mappings."""

import numbers
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from typing import Any

import numpy as np

from ..advice import argument
from ..errors import InvalidDataError
from ..graphs.labels import Label, as_label, shown
from .columns import Coded, Coder, Given, Level, Offer, length_of, plain_number
from .limits import MAX_COLUMNS_OFFERED, require_columns, require_room
from .places import row_from_zero

_NOT_SCALAR = (list, tuple, Set, Mapping, np.ndarray, complex)


def offer_of(data: Any) -> Offer:
    """The columns of whatever holds them."""
    if _is(data, "pandas", "DataFrame"):
        return _from_pandas(data)
    if _is(data, "polars", "DataFrame"):
        return _offer(data.columns, data.height, data.to_series)
    if _is(data, "pyarrow", "Table") or _is(data, "pyarrow", "RecordBatch"):
        return _offer(data.column_names, data.num_rows, data.column)
    if isinstance(data, Mapping):
        return _from_mapping(data)
    if isinstance(data, list | tuple):
        return _from_rows(data)
    if hasattr(data, "__array__"):
        return _from_array(data if isinstance(data, np.ma.MaskedArray) else np.asarray(data))
    raise InvalidDataError(
        "a table is a DataFrame, a two-dimensional array, a mapping of columns or a path, "
        f"not {type(data).__name__}"
    )


def _is(value: object, library: str, name: str) -> bool:
    """Whether `value` has this type, found without importing its library."""
    return any(
        kind.__name__ == name and kind.__module__.partition(".")[0] == library
        for kind in type(value).__mro__
    )


def _offer(names: Sequence[object], n_rows: int, column_at: Callable[[int], Any]) -> Offer:
    require_columns(len(names), MAX_COLUMNS_OFFERED)
    labels = [name if type(name) is str else _label(name) for name in names]

    def fetch(positions: list[int]) -> list[Given]:
        require_room(n_rows, len(positions))
        columns = [_column(labels[position], column_at(position)) for position in positions]
        for position, column in zip(positions, columns, strict=True):
            if length_of(column) != n_rows:
                raise InvalidDataError(
                    f"the columns differ in length: {shown(labels[0])} has {n_rows:,} values, "
                    f"and {shown(labels[position])} has {length_of(column):,}"
                )
        return columns

    return Offer(labels, fetch)


def _label(name: object) -> Label:
    try:
        return as_label(name, InvalidDataError)
    except InvalidDataError:
        raise InvalidDataError(
            f"a column's name must be a string or an integer, not {reprlib.repr(name)}"
        ) from None


def _from_pandas(frame: Any) -> Offer:
    names = frame.columns.tolist()
    types = set(frame.dtypes.tolist())
    # Taking columns one by one costs more than all else that is done to a small table.
    if frame.size < 10**6 and all(isinstance(t, np.dtype) and t.kind in "iuf" for t in types):
        return _offer(names, len(frame), frame.to_numpy().T.__getitem__)
    return _offer(names, len(frame), lambda position: frame.iloc[:, position])


def _from_mapping(data: Mapping[Any, Any]) -> Offer:
    columns = []
    for name, values in data.items():
        scalar = isinstance(values, np.ndarray) and values.ndim == 0
        if (
            scalar
            or isinstance(values, str | bytes | Set | Mapping)
            or not isinstance(values, Iterable)
        ):
            raise InvalidDataError(
                f"column {shown(_label(name))} must be a sequence of values, "
                f"not {reprlib.repr(values)}"
            )
        columns.append(values if hasattr(values, "__len__") else list(values))
    indexes: list[Any] = [getattr(column, "index", None) for column in columns]
    series = [index for index in indexes if hasattr(index, "equals")]
    if not all(index.equals(series[0]) for index in series):
        raise InvalidDataError(
            "the columns are Series with different indexes; join them in a DataFrame first"
        )
    return _offer(list(data), len(columns[0]) if columns else 0, columns.__getitem__)  # type: ignore[arg-type]


def _from_rows(rows: Sequence[Any]) -> Offer:
    if rows and all(isinstance(row, Mapping) for row in rows):
        names = list(dict.fromkeys(name for row in rows for name in row))
        return _offer(names, len(rows), lambda at: [row.get(names[at]) for row in rows])
    for number, row in enumerate(rows):
        if not (isinstance(row, list | tuple) or np.ndim(row) == 1) or len(row) != len(rows[0]):
            raise InvalidDataError(
                f"a table's rows must be sequences of one length, and row {number:,} "
                f"(counting from 0) is {reprlib.repr(row)}"
            )
    names = list(getattr(rows[0], "_fields", range(len(rows[0])))) if rows else []
    return _offer(names, len(rows), lambda at: [row[at] for row in rows])


def _from_array(array: Any) -> Offer:
    if array.ndim == 1 and (fields := array.dtype.names):
        return _offer(fields, len(array), lambda at: array[fields[at]])
    if array.ndim != 2:
        raise InvalidDataError(
            "an array must have two dimensions, a row for each case and a column for each "
            f"variable, and this one has the shape {array.shape}"
        )
    return _offer(range(array.shape[1]), len(array), array.T.__getitem__)


def _column(name: Label, values: Any) -> Given:
    if type(values) is np.ndarray:
        return _from_numpy(name, values)
    if isinstance(values, np.ma.MaskedArray):
        if values.dtype.kind in "iuf":
            return _from_numpy(name, np.ma.filled(values.astype(np.float64), np.nan))
        return _from_objects(name, values.tolist())
    library = type(values).__module__.partition(".")[0]
    if library == "pandas":
        if values.dtype.name == "category":
            values = getattr(values, "array", values)
            return _declared(
                name, np.array(values.codes), values.categories.tolist(), values.ordered
            )
        if isinstance(values.dtype, np.dtype):
            return _from_numpy(name, np.asarray(values))
        if values.dtype.kind in "iuf":
            return _from_numpy(name, values.to_numpy(dtype=np.float64, na_value=np.nan))
    elif library == "polars":
        if type(values.dtype).__name__ == "Enum":
            codes = values.to_physical().cast(int).fill_null(-1).to_numpy()
            return _declared(name, codes, values.dtype.categories.to_list(), True)
        if values.dtype.is_integer() or values.dtype.is_float():
            return _from_numpy(name, values.cast(float).to_numpy())
    elif library == "pyarrow":
        return _from_arrow(name, values)
    return _from_objects(name, list(values))


def _from_arrow(name: Label, values: Any) -> Given:
    if hasattr(values, "combine_chunks"):
        values = values.combine_chunks()
    if hasattr(values, "dictionary"):
        codes = values.indices.cast("int32").fill_null(-1).to_numpy()
        return _declared(name, codes, values.dictionary.to_pylist(), values.type.ordered)
    return _from_numpy(name, values.to_numpy(zero_copy_only=False))


def _from_numpy(name: Label, values: Any) -> Given:
    if values.ndim != 1:
        raise InvalidDataError(
            f"column {shown(name)} must have one dimension, and has the shape {values.shape}"
        )
    kind = values.dtype.kind
    if kind in "iuf":
        return np.asarray(values)
    if kind == "b":
        return Coded(values.astype(np.int8), [False, True], declared=True)
    if kind == "m":
        return np.asarray(values / np.timedelta64(1, "s"))
    if kind == "M":
        distinct, codes = np.unique(values, return_inverse=True)
        return Coded(codes, distinct.astype(str).tolist())
    return _from_objects(name, values.tolist())


def _declared(name: Label, codes: Any, categories: list[Any], ordered: bool | None) -> Coded:
    levels = [_level(category) for category in categories]
    if len(set(levels)) < len(levels):
        raise InvalidDataError(f"two categories of column {shown(name)} are written alike")
    return Coded(codes, levels, declared=True, ordered=bool(ordered))


def _level(value: object) -> Level:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    return plain_number(float(value)) if isinstance(value, numbers.Real) else _text(value)


def _from_objects(name: Label, values: list[Any]) -> Given:
    """Numbers if all are, and otherwise the text of each, to be read as a file's cells are."""
    types = set(map(type, values))
    if types <= {int, float, type(None)}:
        try:
            return np.array(values, dtype=np.float64)
        except OverflowError:
            raise InvalidDataError(f"column {shown(name)} has a number beyond a float") from None
    if any(issubclass(kind, _NOT_SCALAR) for kind in types):
        row = next(row for row, value in enumerate(values) if isinstance(value, _NOT_SCALAR))
        raise InvalidDataError(
            f"{row_from_zero(row)}, column {shown(name)}: {reprlib.repr(values[row])} is "
            "neither a real number nor a category; pass " + argument("columns") + " without it"
        )
    coder = Coder()
    codes = coder.codes(values if types == {str} else map(_text, values))
    return Coded(codes, list(coder))


def _text(value: object) -> str:
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, float | np.floating | Decimal):
        return repr(plain_number(float(value)))
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if hasattr(value, "total_seconds"):
        return repr(value.total_seconds())
    return "" if value is None or type(value).__name__ in ("NAType", "NaTType") else str(value)
