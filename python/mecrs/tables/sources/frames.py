"""Data in memory: pandas, polars and Arrow frames, arrays and mappings."""

import numbers
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from typing import Any

import numpy as np

from ...advice import argument
from ...errors import InvalidDataError
from ...graphs.labels import Label, as_label, shown
from ..cells import natural_order
from ..columns import Coded, Coder, Given, Level, Offer, length_of, plain_number
from ..correlations import Correlations, NotRowsError
from ..limits import MAX_COLUMNS_OFFERED, require_columns, require_room
from ..places import row_from_zero


def offer_of(data: Any) -> Offer:
    """The columns of whatever holds them."""
    if isinstance(data, Correlations):
        raise NotRowsError.of(None, data.matrix, data.names, data.rows)
    if _is(data, "pandas", "DataFrame"):
        return _from_pandas(data)
    if _is(data, "polars", "DataFrame"):
        return offer_of_columns(data.columns, data.height, data.to_series)
    if _is(data, "pyarrow", "Table") or _is(data, "pyarrow", "RecordBatch"):
        index = index_columns(data.schema)
        kept = [at for at, name in enumerate(data.schema.names) if name not in index]
        data = data.select(kept)
        return offer_of_columns(data.schema.names, data.num_rows, data.column)
    if _is(data, "xarray", "Dataset"):
        return _from_xarray(data)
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


def index_columns(schema: Any) -> set[str]:
    """The columns of an Arrow schema that hold the index of a pandas frame."""
    stored = (schema.pandas_metadata or {}).get("index_columns", ())
    unnamed = {name for name in schema.names if name.startswith("__index_level_")}
    return unnamed | {name for name in stored if isinstance(name, str)}


def _is(value: object, library: str, name: str) -> bool:
    """Whether `value` has this type, found without importing its library."""
    return any(
        kind.__name__ == name and kind.__module__.partition(".")[0] == library
        for kind in type(value).__mro__
    )


def offer_of_columns(
    names: Sequence[object], n_rows: int, column_at: Callable[[int], Any]
) -> Offer:
    """The columns that `column_at` gives, as `column_of` takes them."""
    require_columns(len(names), MAX_COLUMNS_OFFERED)
    labels = [name if type(name) is str else _label(name) for name in names]

    kinds: dict[Label, str | None] = {}

    def fetch(positions: list[int]) -> list[Given]:
        require_room(n_rows, len(positions))
        columns = [column_of(labels[at], column_at(at), kinds.get(labels[at])) for at in positions]
        for position, column in zip(positions, columns, strict=True):
            if length_of(column) != n_rows:
                raise InvalidDataError(
                    f"the columns differ in length: {shown(labels[0])} has {n_rows:,} values, "
                    f"and {shown(labels[position])} has {length_of(column):,}"
                )
        return columns

    return Offer(labels, fetch, kinds=kinds)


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
        offer = offer_of_columns(names, len(frame), frame.to_numpy().T.__getitem__)
    else:
        offer = offer_of_columns(names, len(frame), lambda position: frame.iloc[:, position])
    offer.row_names = frame.index if frame.index.dtype.kind == "O" else None
    return offer


def _from_xarray(data: Any) -> Offer:
    if len({variable.dims for variable in data.values()}) > 1:
        raise InvalidDataError(
            "the variables of the Dataset differ in their dimensions; make a table of those that "
            "you need with to_dataframe()"
        )
    return _from_mapping({name: np.ravel(variable.values) for name, variable in data.items()})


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
    return offer_of_columns(list(data), len(columns[0]) if columns else 0, columns.__getitem__)  # type: ignore[arg-type]


def _from_rows(rows: Sequence[Any]) -> Offer:
    if rows and all(isinstance(row, Mapping) or _is(row, "pandas", "Series") for row in rows):
        rows = [row if isinstance(row, Mapping) else row.to_dict() for row in rows]
        names = list(dict.fromkeys(name for row in rows for name in row))
        return offer_of_columns(names, len(rows), lambda at: [row.get(names[at]) for row in rows])
    for number, row in enumerate(rows):
        if not (
            isinstance(row, list | tuple) or getattr(row, "ndim", 0) == 1 or isinstance(row, range)
        ) or len(row) != len(rows[0]):
            raise InvalidDataError(
                f"a table's rows must be sequences of one length, and row {number:,} "
                f"(counting from 0) is {reprlib.repr(row)}"
            )
    names = list(getattr(rows[0], "_fields", range(len(rows[0])))) if rows else []
    return offer_of_columns(names, len(rows), lambda at: [row[at] for row in rows])


def _from_array(array: Any) -> Offer:
    if array.ndim == 1 and (fields := array.dtype.names):
        return offer_of_columns(fields, len(array), lambda at: array[fields[at]])
    if array.ndim != 2:
        raise InvalidDataError(
            "an array must have two dimensions, a row for each case and a column for each "
            f"variable, and this one has the shape {array.shape}"
        )
    return offer_of_columns(range(array.shape[1]), len(array), array.T.__getitem__)


def column_of(name: Label, values: Any, kind: str | None = None) -> Given:
    """One column of any library. Only a column of the kind "targets" may hold lists."""
    if isinstance(values, Coded):
        return values
    if kind == "targets" and (sets := _lists_of_names(values)):
        return sets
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
        if _is(values.dtype, "pandas", "ArrowDtype"):
            return _from_arrow(name, getattr(values, "array", values).__arrow_array__())
        if isinstance(values.dtype, np.dtype):
            return _from_numpy(name, np.asarray(values))
        if values.dtype.kind in "iuf":
            return _from_numpy(name, values.to_numpy(dtype=np.float64, na_value=np.nan))
    elif library == "polars":
        if type(values.dtype).__name__ == "Enum":
            codes = values.to_physical().cast(int).fill_null(-1).to_numpy()
            return _declared(name, codes, values.dtype.categories.to_list(), True)
        if type(values.dtype).__name__ == "Categorical":
            # Its categories are shared with other columns, and are in no order.
            coder = Coder()
            texts = Coded(coder.codes(values.to_list()), list(coder), declared=True)
            used = sorted((it for it in coder if it is not None), key=natural_order)
            return texts.renamed(texts.levels, used)
        if values.dtype.is_integer() or values.dtype.is_float():
            return _from_numpy(name, values.cast(float).to_numpy())
    elif library == "pyarrow":
        return _from_arrow(name, values)
    elif hasattr(values, "__array__"):
        return _from_numpy(name, np.asarray(values))
    return _from_objects(name, list(values))


def _lists_of_names(values: Any) -> Coded | None:
    cells = values.to_pylist() if hasattr(values, "to_pylist") else list(values)
    if not any(map(_is_collection, set(map(type, cells)))):
        return None
    coder = Coder()
    sets = (tuple(map(_text, it)) if _is_collection(type(it)) else _text(it) for it in cells)
    return Coded(coder.codes(sets), list(coder))


def _is_collection(kind: type) -> bool:
    return hasattr(kind, "__len__") and not issubclass(kind, str | bytes)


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
        # A month or a year has no fixed length, and is taken at its mean.
        is_calendar = np.datetime_data(values.dtype)[0] in ("Y", "M")
        spans = values.astype("m8[s]") if is_calendar else values
        return np.asarray(spans / np.timedelta64(1, "s"))
    if kind == "M":
        distinct, codes = np.unique(values, return_inverse=True)
        return Coded(codes, np.where(np.isnat(distinct), "", distinct.astype(str)).tolist())
    return _from_objects(name, values.tolist())


def _declared(name: Label, codes: Any, categories: list[Any], ordered: bool | None) -> Coded:
    given = [None if it is None or it != it else _level(it) for it in categories]
    levels = [level for level in given if level is not None]
    if len(set(levels)) < len(levels):
        raise InvalidDataError(f"two categories of column {shown(name)} are written alike")
    column = Coded(codes, given, declared=True, ordered=bool(ordered))
    return column if len(levels) == len(given) else column.renamed(given, levels)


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
    if unfit := {kind for kind in types if _is_collection(kind) or issubclass(kind, complex)}:
        row = next(row for row, value in enumerate(values) if type(value) in unfit)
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
        return "" if value != value else repr(plain_number(float(value)))
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if hasattr(value, "total_seconds") and value == value:
        return repr(value.total_seconds())
    return "" if value is None or type(value).__name__ in ("NAType", "NaTType") else str(value)
