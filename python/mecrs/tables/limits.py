"""How large a table may be."""

from ..advice import argument, either
from ..base.limits import require_memory
from ..errors import TooLargeError

MAX_COLUMNS = 5_000
MAX_LEVELS = 65_535
MAX_ROWS = 100_000_000
# Those that counts or correlations stand for.
MAX_CASES = 2_000_000_000
# A file or a frame may be wider than a table, since `columns` can choose among its columns.
MAX_COLUMNS_OFFERED = 100_000
MAX_FILE_BYTES = 10**10
TRANSPOSE = either("use read_table with transpose=True", "pass --transpose")

# A cell as it was read, as a float, and once more when rows are dropped.
_CELL_BYTES = 24


def require_columns(count: int, limit: int = MAX_COLUMNS) -> None:
    """Refuses too many columns."""
    if count > limit:
        choose = "pass " + argument("columns") + " to choose some"
        way_out = choose if count <= MAX_COLUMNS_OFFERED else "cut it down"
        raise TooLargeError(
            f"a table has at most {MAX_COLUMNS:,} columns, and this one has {count:,}; "
            + way_out
            + ", or if its rows are the variables, "
            + TRANSPOSE
        )


def require_room(n_rows: int, n_columns: int) -> None:
    """Refuses a table that has too many rows or would not fit in memory."""
    if n_rows > MAX_ROWS:
        raise TooLargeError(
            f"a table has at most {MAX_ROWS:,} rows, and this one has {n_rows:,}; use a sample"
        )
    require_memory(
        _CELL_BYTES * n_rows * n_columns,
        f"a table of {n_rows:,} rows and {n_columns:,} columns",
        "use fewer rows, or pass " + argument("columns"),
    )


def require_levels(name: str, count: int) -> None:
    """Refuses a discrete column with too many levels."""
    if count > MAX_LEVELS:
        raise TooLargeError(
            f"a discrete column has at most {MAX_LEVELS:,} levels, and {name} has {count:,}; "
            "group its values, or pass " + argument("columns") + " without it"
        )
