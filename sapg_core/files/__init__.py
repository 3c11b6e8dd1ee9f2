"""Problems in; results and drawings out."""

from .atomic import require_writable, write_files
from .csv_file import to_csv
from .json_file import bar_report, parts_document, problem_document, read_parts, to_json
from .reading import load_problem, read_problem
from .table import TABLES
from .verification import verify
from .writing import FORMATS, export, result_format, save_problem, save_result

__all__ = [
    "FORMATS",
    "TABLES",
    "bar_report",
    "export",
    "load_problem",
    "parts_document",
    "problem_document",
    "read_parts",
    "read_problem",
    "require_writable",
    "result_format",
    "save_problem",
    "save_result",
    "to_csv",
    "to_json",
    "verify",
    "write_files",
]
