"""The Design workspace."""

from .workspace import DesignWorkspace

__all__ = ["DesignWorkspace"]
