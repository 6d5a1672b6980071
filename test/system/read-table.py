"""Reads a table with Python's libraries, treating a warning as an error. It prints each one's types and rows as JSON."""
import datetime
import decimal
import json
import sys
import uuid
import warnings

import openpyxl
import pandas
import polars
import pyarrow.parquet

warnings.simplefilter("error", UserWarning)


def plain(value):
    """A value as JSON has it. A spreadsheet has no type for a date alone, so every date becomes a time."""
    if pandas.isna(value):
        return None
    if isinstance(value, datetime.datetime):
        return value.strftime("%Y-%m-%dT%H:%M:%SZ")
    if isinstance(value, datetime.date):
        return f"{value.isoformat()}T00:00:00Z"
    if isinstance(value, decimal.Decimal):
        return float(value)
    if isinstance(value, bytes):
        return str(uuid.UUID(bytes=value))
    return str(value) if isinstance(value, uuid.UUID) else value


def table(headers, types, rows):
    return {"headers": list(headers), "types": [str(each) for each in types], "rows": [[plain(v) for v in row] for row in rows]}


def from_pandas(frame):
    return table(frame.columns, frame.dtypes, frame.astype(object).itertuples(index=False))


def read(path):
    kind = path.rsplit(".", 1)[1]
    if kind == "parquet":
        arrow, frame = pyarrow.parquet.read_table(path), polars.read_parquet(path)
        types = [f"{field.type}{'?' if field.nullable else ''}" for field in arrow.schema]
        return {
            "pyarrow": table(arrow.column_names, types, (row.values() for row in arrow.to_pylist())),
            "polars": table(frame.columns, frame.dtypes, frame.iter_rows()),
            "pandas": from_pandas(pandas.read_parquet(path, dtype_backend="numpy_nullable")),
        }
    if kind == "xlsx":
        sheet = openpyxl.load_workbook(path).worksheets[-1]
        headers, *rows = sheet.values
        types = ["".join(sorted({c.data_type for c in column[1:] if c.value is not None})) for column in sheet.columns]
        frame = pandas.read_excel(path, sheet_name=sheet.title, dtype=object, keep_default_na=False, na_values=[""])
        return {"openpyxl": table(headers, types, rows), "pandas": from_pandas(frame)}
    readers = {
        "csv": lambda: pandas.read_csv(path, keep_default_na=False, na_values=[""], dtype={"card": str}),
        "json": lambda: pandas.read_json(path, convert_dates=False, precise_float=True, dtype=False),
        "ndjson": lambda: pandas.read_json(path, lines=True, convert_dates=False, precise_float=True, dtype=False),
        "xml": lambda: pandas.read_xml(path, dtype={"card": str}),
    }
    return {"pandas": from_pandas(readers[kind]())}


json.dump(read(sys.argv[1]), sys.stdout)
