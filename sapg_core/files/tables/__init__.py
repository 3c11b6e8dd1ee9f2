"""Problems as tables, the way that engineers keep them. Every cell is read, plainly a remark, or refused."""

from .account import Account
from .building import Geometry, NeedsTables, problem_from_sheets
from .meanings import NOTE, Meanings, parse_meanings, reworded
from .numbers import is_number
from .remarks import MARKED
from .rows import Rows, in_units, problem_tables
from .sheet import HEADER_WITHIN, Cell, Row, Sheet, filled_rows, header_fit, is_comment
from .sorting import is_marked_title, table_of_title
from .vocabulary import RESULT_SHEETS, TITLES

__all__ = [
    "HEADER_WITHIN",
    "MARKED",
    "NOTE",
    "RESULT_SHEETS",
    "TITLES",
    "Account",
    "Cell",
    "Geometry",
    "Meanings",
    "NeedsTables",
    "Row",
    "Rows",
    "Sheet",
    "filled_rows",
    "header_fit",
    "in_units",
    "is_comment",
    "is_marked_title",
    "is_number",
    "parse_meanings",
    "problem_from_sheets",
    "problem_tables",
    "reworded",
    "table_of_title",
]
