"""A digest in a result, which shows whether it was edited. Results of the first release have none.

A program that saves a workbook or a drawing drops the digest, but keeps the mark that says there was one.
"""

import hashlib
import io
import json
import zipfile
from typing import Any

WORKBOOK_MARK = "sapg result"  # its keywords
DRAWING_MARK = "SAPG_PROBLEM"  # the record that holds its problem

_REPORTS = ("result", "analysis")


def sealed_document(document: dict[str, Any]) -> dict[str, Any]:
    reports = {key: document[key] | {"digest": _problem_digest(document)} for key in _REPORTS if key in document}
    return document | reports


def is_edited_document(document: dict[str, Any]) -> bool:
    reports = [report for key in _REPORTS if isinstance(report := document.get(key), dict)]
    return any(report["digest"] != _problem_digest(document) for report in reports if "digest" in report)


def sealed_workbook(data: bytes) -> bytes:
    with zipfile.ZipFile(stream := io.BytesIO(data), "a") as archive:
        archive.comment = _members_digest(archive)
    return stream.getvalue()


def is_edited_workbook(data: bytes) -> bool:
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        properties = archive.read("docProps/core.xml") if "docProps/core.xml" in archive.namelist() else b""
        return WORKBOOK_MARK.encode() in properties and archive.comment != _members_digest(archive)


def sealed_drawing(data: bytes) -> bytes:
    return b"999\n" + _digest(data).encode() + b"\n" + data  # 999 starts a comment


def is_edited_drawing(data: bytes) -> bool:
    data = data.replace(b"\r\n", b"\n")  # as version control may have changed them
    return DRAWING_MARK.encode() in data and data != sealed_drawing(data.split(b"\n", 2)[-1])


def sealed_report(data: bytes) -> bytes:
    return data + f"<!-- {_digest(data)} -->\n".encode()


def is_edited_report(data: bytes) -> bool:
    data = data.replace(b"\r\n", b"\n")
    return data != sealed_report(data.rpartition(b"<!-- ")[0])


def _problem_digest(document: dict[str, Any]) -> str:
    problem = {key: value for key, value in document.items() if key not in _REPORTS}
    return _digest(json.dumps(problem, sort_keys=True, default=lambda number: number.item()).encode())


def _members_digest(archive: zipfile.ZipFile) -> bytes:
    return _digest(repr([(member.filename, member.CRC) for member in archive.infolist()]).encode()).encode()


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
