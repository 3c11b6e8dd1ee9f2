"""Problems as tables, the way that engineers keep them. Every cell is read, plainly a remark, or refused."""

from .building import Geometry, NeedsTables, problem_from_sheets
from .rows import Rows, in_units, problem_tables
from .sheet import HEADER_WITHIN, Cell, Row, Sheet, filled_rows, header_fit
from .sorting import is_remark_title, table_of_title
from .vocabulary import RESULT_SHEETS, TITLES

__all__ = [
    "HEADER_WITHIN",
    "RESULT_SHEETS",
    "TITLES",
    "Cell",
    "Geometry",
    "NeedsTables",
    "Row",
    "Rows",
    "Sheet",
    "filled_rows",
    "header_fit",
    "in_units",
    "is_remark_title",
    "problem_from_sheets",
    "problem_tables",
    "table_of_title",
]
