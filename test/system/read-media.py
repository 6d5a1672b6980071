"""Reads one file whole with Python's libraries, treating a warning as an error, and prints what it holds as JSON."""
import email
import email.policy
import gzip
import json
import sys
import tarfile
import warnings
import wave
from xml.etree import ElementTree

warnings.simplefilter("error", RuntimeWarning)
warnings.simplefilter("error", UserWarning)


def length_of(stream):
    return sum(len(chunk) for chunk in iter(lambda: stream.read(1 << 20), b""))


def picture(path):
    from PIL import Image, ImageSequence

    with Image.open(path) as image:
        frames = sum(frame.load() is not None for frame in ImageSequence.Iterator(image))
        return {"width": image.width, "height": image.height, "frames": frames}


def sound(path):
    with wave.open(path) as file:
        return {"bytes": len(file.readframes(file.getnframes())), "rate": file.getframerate(), "channels": file.getnchannels()}


def archive(path):
    with tarfile.open(path, "r|*") as file:
        lengths = [length_of(file.extractfile(member)) for member in file]
    return {"entries": len(lengths), "bytes": sum(lengths)}


def member(path):
    with gzip.open(path) as file:
        return {"bytes": length_of(file)}


def records(path):
    count, last, events = 0, None, ElementTree.iterparse(path, ("start", "end"))
    _, root = next(events)
    depth = 0
    for event, element in events:
        depth += 1 if event == "start" else -1
        if event == "end" and depth == 0:
            assert all(1 <= int(cell.text) <= 9999 for cell in element[1:])
            count, last = count + 1, element[0].text
            root.clear()
    return {"rows": count, "text": last}


def page(path):
    import html5lib

    with open(path, "rb") as file:
        root = html5lib.HTMLParser(strict=True, namespaceHTMLElements=False).parse(file)
    return {"title": root.findtext("head/title"), "text": root.findall("body/p")[-1].text, "tags": sorted({e.tag for e in root.iter()})}


def message(path):
    with open(path, "rb") as file:
        mail = email.message_from_binary_file(file, policy=email.policy.strict)
    (attachment,) = mail.iter_attachments()
    assert mail["date"].datetime and not mail["subject"].defects
    return {"title": mail["subject"], "text": mail.get_body().get_content(), "bytes": len(attachment.get_content())}


def document(path):
    from pypdf import PdfReader

    pages = PdfReader(path, strict=True).pages
    return {"pages": len(pages), "text": pages[-1].extract_text()}


def workbook(path):
    import pandas

    table = pandas.read_excel(path)
    return {"rows": [list(table.columns), *table.values.tolist()]}


READERS = {
    **dict.fromkeys(["png", "jpg", "gif"], picture),
    **dict.fromkeys(["tar", "tgz"], archive),
    **{"wav": sound, "gz": member, "xml": records, "html": page, "eml": message, "pdf": document, "xlsx": workbook},
}

json.dump([READERS[path.rsplit(".", 1)[1]](path) for path in sys.argv[1:]], sys.stdout)
