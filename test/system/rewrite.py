"""Saves an Office file again with Python's zipfile, as a document library does: rewrite.py PATH [word|picture|link]."""
import re
import sys
import zipfile

path, damage = sys.argv[1], sys.argv[2:]
with zipfile.ZipFile(path) as package:
    parts = {name: package.read(name) for name in package.namelist()}

RELATIONSHIP = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
main = next(name for name in parts if re.fullmatch(r"\w+/_rels/(document|workbook|presentation)\.xml\.rels", name))


def insert(name, end, text):
    parts[name] = parts[name].replace(end.encode(), (text + end).encode())


parts["docProps/core.xml"] = re.sub(rb"(<cp:lastModifiedBy>)[^<]*", rb"\1Library", parts["docProps/core.xml"])
parts["docProps/custom.xml"] = b'<Properties xmlns="http://schemas.openxmlformats.org/officeDocument/2006/custom-properties"/>'
parts["customXml/item1.xml"] = b"<contentTypeSchema/>"
parts["[trash]/0000.dat"] = bytes(400)
insert("[Content_Types].xml", "</Types>", '<Override PartName="/docProps/custom.xml" ContentType="application/vnd.openxmlformats-officedocument.custom-properties+xml"/>')
insert("_rels/.rels", "</Relationships>", f'<Relationship Id="custom" Type="{RELATIONSHIP}/custom-properties" Target="docProps/custom.xml"/>')
insert(main, "</Relationships>", f'<Relationship Id="item" Type="{RELATIONSHIP}/customXml" Target="../customXml/item1.xml"/>')

if damage == ["word"]:
    name = next(name for name in parts if re.search(r"(document|sheet\d+|slide\d+)\.xml$", name))
    parts[name], count = re.subn(rb"(<(?:[wa]:)?t(?: [^>]*)?>)[A-Za-z]{2}", rb"\1Qq", parts[name], count=1)
    assert count == 1
if damage == ["picture"]:
    del parts[next(name for name in parts if "/media/" in name)]
if damage == ["link"]:
    parts[main], count = re.subn(rb'Target="media/[^"]*"', b'Target="styles.xml"', parts[main], count=1)
    assert count == 1

with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as package:
    for name in sorted(parts):
        package.writestr(name, parts[name])
