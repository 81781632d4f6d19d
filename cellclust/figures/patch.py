"""The difference between two screens, so that only what has changed is sent. web/patch.js applies it.

A patch is a list of operations. Each starts with a path of keys and indices:

    [path, value]             put the value there; an empty path replaces the whole screen
    [path]                    delete that key, or cut a list short at that index
    [path, indices, values]   replace some numbers of the array there
"""

from typing import Any

import numpy as np

from cellclust.figures.encoding import Packed

Path = tuple[str | int, ...]
Patch = list[tuple[Any, ...]]

_FEW = 16
"""An array is sent whole if more than 1 in `_FEW` of its numbers have changed."""


def difference(old: Any, new: Any) -> Patch:
    """Return the patch that turns `old` into `new`. It is empty if they are equal."""
    patch: Patch = []
    _compare(old, new, (), patch)
    return patch


def _compare(old: Any, new: Any, path: Path, patch: Patch) -> None:
    if old is new:
        return
    if type(old) is not type(new):
        patch.append((path, new))
    elif isinstance(new, dict):
        patch.extend(((*path, key),) for key in old if key not in new)
        for key, value in new.items():
            if key not in old:
                patch.append(((*path, key), value))
            elif old[key] is not value:
                _compare(old[key], value, (*path, key), patch)
    elif isinstance(new, list) and (_has_dicts(old) or _has_dicts(new)):
        for index, (before, after) in enumerate(zip(old, new, strict=False)):
            _compare(before, after, (*path, index), patch)
        patch.extend(((*path, index), new[index]) for index in range(len(old), len(new)))
        if len(new) < len(old):
            patch.append(((*path, len(new)),))
    elif isinstance(new, Packed):
        _compare_arrays(old.values, new.values, new, path, patch)
    elif isinstance(new, np.ndarray):
        _compare_arrays(old, new, new, path, patch)
    elif old != new:
        patch.append((path, new))


def _has_dicts(items: list[Any]) -> bool:
    return bool(items) and isinstance(items[0], dict)


def _compare_arrays(old: np.ndarray, new: np.ndarray, whole: Any, path: Path, patch: Patch) -> None:
    if old.shape != new.shape or old.dtype != new.dtype:
        patch.append((path, whole))
    elif old.tobytes() != new.tobytes():
        changed = np.flatnonzero(old != new)
        few = new.ndim == 1 and len(changed) * _FEW <= len(new)
        patch.append((path, changed, new[changed]) if few else (path, whole))
