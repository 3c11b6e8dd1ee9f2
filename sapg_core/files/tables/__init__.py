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
