"""Users' text made safe to show."""

import re


def printable(text: str) -> str:
    """Users' text without the control characters that XML forbids and terminals obey."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
