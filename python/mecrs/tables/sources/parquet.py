"""Parquet files, read as the frame that was saved."""

from pathlib import Path
from typing import Any

import numpy as np

from ...advice import argument
from ...base.limits import require_memory
from ...errors import InvalidDataError
from ...graphs.labels import shown
from ..columns import Coded, Given, Offer, as_categories
from ..limits import require_room
from .frames import column_of, index_columns
from .libraries import library_for, reading

_WHAT = "a Parquet file"


def offer_of_parquet(path: Path, data: bytes) -> Offer:
    """The columns, without the index of a pandas frame."""
    arrow, parquet = (library_for(path, _WHAT, name) for name in ("pyarrow", "pyarrow.parquet"))
    with reading(path, _WHAT):
        file = parquet.ParquetFile(arrow.BufferReader(data))
        schema, metadata = file.schema_arrow, file.metadata
        index = index_columns(schema)
        names = [name for name in schema.names if name not in index]
        saved = {
            it.get("field_name"): it for it in (schema.pandas_metadata or {}).get("columns", ())
        }
        leaves = [metadata.schema.column(at) for at in range(metadata.num_columns)]
        # Text stays in its dictionary, where one long value may stand for millions of cells.
        texts = [leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY"]
        file = parquet.ParquetFile(
            arrow.BufferReader(data), metadata=metadata, read_dictionary=texts
        )

    def unpacked_size(wanted: set[str]) -> int:
        chosen = [
            at for at, leaf in enumerate(leaves) if {leaf.path, leaf.path.split(".")[0]} & wanted
        ]
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        parts = (group.column(at) for group in groups for at in chosen)
        return sum(3 * part.total_uncompressed_size + 8 * part.num_values for part in parts)

    def column(table: Any, name: str) -> Given:
        kind, told = schema.field(name).type, saved.get(name, {})
        if str(told.get("numpy_type")).startswith(("period", "interval")):
            library_for(path, _WHAT + " with pandas' own types", "pandas")
            return column_of(name, table.select([name]).to_pandas()[name])
        found = column_of(name, table.column(name), offer.kinds.get(name))
        # Parquet keeps a dictionary of text alone. The categories of others are the values.
        if told.get("pandas_type") == "categorical" and not isinstance(found, Coded):
            found = as_categories(np.asarray(found, dtype=np.float64))
            found.declared, found.ordered = True, bool((told["metadata"] or {}).get("ordered"))
        elif arrow.types.is_dictionary(table.column(name).type) and isinstance(found, Coded):
            found.declared = arrow.types.is_dictionary(kind)
            found.ordered = found.declared and kind.ordered
        return found

    def fetch(positions: list[int]) -> list[Given]:
        require_room(metadata.num_rows, len(positions))
        wanted = [names[position] for position in positions]
        with reading(path, _WHAT):
            for name in wanted:
                if (
                    arrow.types.is_nested(schema.field(name).type)
                    and offer.kinds.get(name) != "targets"
                ):
                    raise InvalidDataError(
                        f"{path}: column {shown(name)} holds lists or records, and neither real "
                        "numbers nor categories; pass " + argument("columns") + " without it"
                    )
            require_memory(unpacked_size(set(wanted)), f"reading {path}", "use fewer rows")
            table = file.read(columns=wanted, use_threads=False)
            table.validate(full=True)
            return [column(table, name) for name in wanted]

    offer = Offer(list(names), fetch)
    return offer
