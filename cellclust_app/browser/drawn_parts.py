"""The decision whether a gesture needs a Streamlit rerun.

It does only if it changes something that Streamlit has drawn.
"""

from collections.abc import Callable

from cellclust.workspace.state import Workspace


class DrawnParts:
    """The parts of the page that Streamlit draws from the workspace, each with what it was drawn from."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._parts: dict[str, tuple[Callable[[], object], object]] = {}

    @classmethod
    def of(cls, workspace: Workspace) -> "DrawnParts":
        return workspace.stored("drawn parts", lambda: cls(workspace))

    def reset(self) -> None:
        """Forget all parts, at the start of a run that draws them again."""
        with self._workspace.lock:
            self._parts.clear()

    def watch(self, name: str, read: Callable[[], object] | None) -> None:
        """Record what a part shows. Call this just before drawing the part.

        `read` returns what the part shows, and must not use Streamlit. Pass None if the part currently shows
        nothing of the workspace.
        """
        with self._workspace.lock:
            self._parts.pop(name, None)
            if read:
                self._parts[name] = read, read()

    def need_rerun(self) -> bool:
        """Tell whether a part is out of date, or there is a notice to show. Each change is reported once."""
        with self._workspace.lock:
            before = self._parts
            self._parts = {name: (read, read()) for name, (read, _) in before.items()}
            outdated = self._parts != before
            return outdated or bool(self._workspace.notices)
