"""The Python side of the component. Its JavaScript is in cellclust/web."""

from typing import Any

from cellclust.figures.encoding import to_json
from cellclust.figures.style import Figure
from cellclust.tour.scene import Zoom
from cellclust.workspace.protocol import Reply
from cellclust_app.common.components import plot_component


def mount(kind: str, spec: Any, key: str, height: int | None = None, **small: Any) -> None:
    """Put a view on the page. `spec` is sent as text, so the browser can tell that it has not changed."""
    text = spec if isinstance(spec, str) else to_json(spec)
    plot_component().mount(
        {"kind": kind, "key": key, "spec": text, **small},
        key=key,
        height=height or "content",
        on_message_change=lambda: None,
    )


def show_chart(figure: Figure | str, *, key: str, height: int = 320, receipt: Reply | None = None) -> None:
    """Show a chart. With the `receipt` of an inbox, a click on a point arrives there as a "pick"."""
    picking: dict[str, Any] = {"group": key, "receipt": receipt} if receipt else {}
    mount("chart", figure, key, height, **picking)


def show_map(
    figure: Figure | str,
    *,
    key: str,
    label: str = "Map",
    receipt: Reply | None = None,
    look: Zoom | None = None,
) -> None:
    """Show a figure from `map_figure`, zoomed to `look`.

    With the `receipt` of an inbox, a click arrives there as a "pick".
    """
    picking: dict[str, Any] = {"group": key, "receipt": receipt, "tool": "pick"} if receipt else {}
    mount("map", figure, key, None, label=label, look=look, **picking)
