"""The checks of write-the-method.ipynb.

Each runs a student's function on several trials, and shows the first value that differs from the right one. Many
mistakes share a symptom, so a mistake is named only if it alone reproduces the student's results in every trial.
"""

from .marking import Feedback
from .method import check_s_apg
from .projection import check_project
from .smoothing import check_soft_max

__all__ = ["Feedback", "check_project", "check_s_apg", "check_soft_max"]
