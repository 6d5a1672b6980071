"""Writes Office templates into a folder, as python-docx and openpyxl save them."""
import sys

import docx
import openpyxl
from openpyxl.styles import Font

document = docx.Document()
document.styles["Normal"].font.name = "Liberation Serif"
document.sections[0].header.paragraphs[0].text = "header1234"
document.add_heading("kept1234")
document.save(f"{sys.argv[1]}/plain.docx")

book = openpyxl.Workbook()
book.active.title = "Sheet2"
book.active["A1"] = "kept1234"
book.active["A1"].font = Font(bold=True)
book.save(f"{sys.argv[1]}/plain.xlsx")
