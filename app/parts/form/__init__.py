"""The page's controls: one Panel component, and the fields that it draws."""

from .component import File, Form, Refusal
from .fields import Field, button, checkbox, choice, download, field, fold, select, slider

__all__ = [
    "Field",
    "File",
    "Form",
    "Refusal",
    "button",
    "checkbox",
    "choice",
    "download",
    "field",
    "fold",
    "select",
    "slider",
]
