"""Loads on the boundary of a case, by their angle."""

import numpy as np

from sapg_core import LoadCase
from sapg_core.truss import as_ellipse


def direction_mixes(case: LoadCase, degrees: np.ndarray) -> np.ndarray:
    """For each angle, the mix of the case's axes that lies on its boundary.

    For an ellipse the angle is the force's direction from its centre. Otherwise it
    runs from the longest axis to the next.
    """
    angles = np.radians(degrees)
    mixes = np.column_stack([np.cos(angles), np.sin(angles)])
    if (ellipse := as_ellipse(case)) and min(ellipse.a, ellipse.b) > 0:
        plane = ["xyz".index(axis) for axis in ellipse.plane or "xy"]
        mixes = mixes @ np.linalg.pinv(case.forces.sum(axis=1)[:, plane])
    else:
        longest = np.argsort(-np.linalg.norm(case.forces, axis=(1, 2)), kind="stable")[:2]
        mixes = mixes[:, : len(longest)] @ np.eye(len(case.forces))[longest]
    return mixes / np.linalg.norm(mixes, axis=1, keepdims=True)
