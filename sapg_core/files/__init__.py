"""Problems in; results and drawings out."""

from . import fingerprint as fingerprint  # it registers itself
from .csv_file import csv_bytes
from .json_file import bar_report, parts_document, problem_document, read_parts, to_json
from .reading import load_problem, read_problem
from .replacing import require_replaceable, require_template_fits
from .report import Findings, section_text, utilisation_text
from .report_rows import shown_rows
from .tables import Account, NeedsTables, parse_meanings, problem_tables
from .verification import FrequencyVerification, Verification, verify
from .writing import FORMATS, export, result_format, save_problem, save_result
