"""Files of other programs. None is read, but each is known well enough to say so."""

import re

from ..errors import InputError
from .text import suffix_of

WHAT_IS_READ = (
    "What can be read is our own JSON, tables of nodes, bars, supports, loads and settings (CSV, .xlsx, .xls or .ods), "
    "and a DXF drawing."
)
# Each with its usual extensions, and a line that its files have. The first that fits is taken.
_MODELS = {
    "a STAAD model": (".std", r"staad\s+(?:space|plane|truss|floor)\b"),
    "a SAP2000 or ETABS model": (".s2k .$2k .sdb .e2k .$et .edb", r'table:\s+"[a-z]|\$ (?:program information|file )'),
    "an OpenSees model": (".tcl", r"model\s+basic\w*\s+-ndm|(?:import|from)\s+openseespy|\w*\.?model\(\s*['\"]basic"),
    "an Abaqus or CalculiX model": (".inp .cae .odb", r"\*(?:heading|node|element|part)\s*(?:,|$)"),
    "a Nastran model": (".bdf .nas .op2", r"begin bulk|(?:crod|conrod)\*?[ ,]+\d|grid\*?[ ,]+\d+[ ,]+.*\d\."),
    "an Ansys model": (".cdb .apdl", r"/prep7|nblock,"),
    "an IFC model": (".ifc", r"iso-10303-21"),
}
_TO_SAVE_AS = {".numbers": ".xlsx", ".xlsb": ".xlsx", ".dwg": "DXF"}


def foreign_format(name: str, data: bytes) -> str | None:
    """Words such as "an OpenSees model", by its contents, or else by its extension."""
    start = data[:200_000].replace(b"\0", b"").decode("latin-1").replace("\r", "").lstrip("\xef\xbb\xbf\xff\xfe")
    if start.lstrip().startswith("{"):
        return None
    by_line = (what for what, (_, line) in _MODELS.items() if re.search(rf"(?im)^[ \t]*(?:{line})", start))
    by_suffix = (what for what, (suffixes, _) in _MODELS.items() if suffix_of(name) in suffixes.split())
    return next(by_line, None) or next(by_suffix, None)


def refuse_foreign(name: str, data: bytes) -> None:
    if suffix_of(name) in _TO_SAVE_AS:
        raise InputError(f"{name} cannot be read. Save it as {_TO_SAVE_AS[suffix_of(name)]}.")
    if what := foreign_format(name, data):
        raise InputError(
            f"{name} is {what}, which cannot be read. {WHAT_IS_READ} Export its joints and members as tables or as a "
            "DXF; `sapg example roof --out roof.xlsx` writes a template."
        )
