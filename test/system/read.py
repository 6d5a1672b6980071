"""Opens files with Python's libraries, treating a warning as an error, and prints what they hold as JSON."""
import csv
import json
import sys
import warnings

import docx
import openpyxl

warnings.simplefilter("error", UserWarning)


def table(rows):
    rows = [list(row) for row in rows]
    assert len({len(row) for row in rows}) == 1, "the rows differ in length"
    assert all(1 <= int(cell) <= 9999 for row in rows[1:] for cell in row[1:])
    return "\n".join([*rows[0], *(row[0] for row in rows[1:])])


def read(path):
    kind = path.rsplit(".", 1)[1]
    if kind == "docx":
        document = docx.Document(path)
        text = "\n".join(paragraph.text for paragraph in document.paragraphs)
        core = document.core_properties
        return {"text": text, "title": core.title, "author": core.author, "pictures": len(document.inline_shapes)}
    if kind == "xlsx":
        book = openpyxl.load_workbook(path)
        assert not any(cell.data_type == "f" for cell in book.worksheets[-1]["A"]), "a label is a formula"
        text = table(book.worksheets[-1].values)
        return {"text": text, "title": book.properties.title, "author": book.properties.creator, "sheets": book.sheetnames}
    with open(path, newline="", encoding="utf-8") as file:
        if kind in ("csv", "tsv"):
            return {"text": table(csv.reader(file, delimiter="," if kind == "csv" else "\t", strict=True))}
        objects = json.load(file) if kind == "json" else [json.loads(line) for line in file]
        return {"text": table([objects[0].keys(), *(each.values() for each in objects)])}


json.dump([read(path) for path in sys.argv[1:]], sys.stdout)
