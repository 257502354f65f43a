"""A Parquet file, whose numbers and times keep their types."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from xtreme.errors import UserError
from xtreme.reading.formats.unpacking import check_size
from xtreme.reading.tables.table import Table, plain


def read_parquet(content: bytes, label: str) -> Table:
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        stored = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        check_size(max(stored, 8 * about.num_rows * about.num_columns), f"{label} unpacks to")
        table = file.read()
        flat = [
            (name, plain(cells))
            for name, cells in zip(table.column_names, table.columns, strict=True)
            if not pa.types.is_nested(cells.type) and "binary" not in str(cells.type)
        ]
    except (pa.ArrowException, OSError) as error:
        raise UserError(f"{label} is a damaged Parquet file ({error}). Get or save it again.") from error
    names, columns = [name.strip() for name, _ in flat], [cells for _, cells in flat]
    return Table(label, "Parquet", names, columns, np.arange(1, len(table) + 1))
