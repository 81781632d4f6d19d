"""Export figures as PNG or SVG. Plotly needs a browser for that, so Matplotlib draws the same dicts."""

import base64
import html
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgba_array
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from cellclust.answers.cards import card
from cellclust.answers.facts import report_figures
from cellclust.answers.verdict import on_cooperation
from cellclust.figures.clustering_map import side_figure
from cellclust.figures.comparison import Comparison
from cellclust.figures.expansion import expanded
from cellclust.figures.style import BORDER, INK, MUTED, PAPER, Figure, Trace
from cellclust.report.drawing import drawing, saved
from cellclust_core.common.arrays import Floats
from cellclust_core.maps.cells import headings

_THEME = {INK: "#1d2433", PAPER: "#ffffff", BORDER: "#4a5263", MUTED: "#5b6475"}
_SYMBOLS = {"circle": "o", "triangle-up": "^", "triangle-down": "v", "x-thin": "x"}
_DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-."}
_POINTS_PER_PIXEL = 0.75


def maps_picture(comparison: Comparison, kind: str, layer: str = "clusters") -> bytes:
    """Draw both maps side by side, and return the picture file.

    Each map's title gives its method and main figures. A footnote says where the data came from.
    """
    figures = []
    for side, result in comparison.results.items():
        restarts = f" (restarts: {result.restarts})" if result.restarts else ""
        score = next(each for each in card(comparison, side) if each.key == "tinf")
        facts = ".  ".join(
            f"{name}: {value} {unit}" for name, value, unit in report_figures(comparison, side)
        )
        title = f"{result.title}{restarts}\nInterference score, tinf: {score.value}\n{facts}"
        figures.append(side_figure(comparison, side, layer))
        figures[-1]["layout"]["title"] = {"text": title}
    cooperation = on_cooperation(list(comparison.by_method.values()))
    inches = (6.2, 1.4 + 5.2 * height_share(figures[0]))
    return picture(
        figures, kind, inches, " ".join([*comparison.gaps, cooperation, *comparison.scenario.origin_notes()])
    )


def height_share(figure: Figure) -> float:
    """Return a map's ratio of height to width, at most 1 and large enough for its colour key."""
    west, south, east, north = figure.get("frame", (0, 0, 1, 1))
    return min(1.0, max(0.45 if figure.get("key") else 0.0, (north - south) / (east - west)))


def picture(figures: Sequence[Figure], kind: str, inches: tuple[float, float], footnote: str = "") -> bytes:
    """Draw `figures` in a row, each of the size `inches`, and return the picture file."""
    with drawing:
        canvas = Canvas((inches[0] * len(figures), inches[1]), dpi=170, layout="constrained")
        places = canvas.subplots(1, len(figures), squeeze=False)[0]
        for figure, axes in zip(map(expanded, figures), places, strict=True):
            for trace in figure["data"]:
                _draw(axes, trace)
            _label(axes, figure)
            if "frame" in figure:
                _furnish(axes, figure, inches)
        if footnote:
            canvas.supxlabel(textwrap.fill(footnote, 90 * len(figures)), x=0.01, ha="left", size=9)
        # A map's fixed aspect and its key can defeat the layout, which would cut their titles.
        return saved(canvas, kind, bbox_inches="tight", pad_inches=0.06)


def picture_url(figure: Figure, kind: str, inches: tuple[float, float]) -> str:
    """Return a figure as a data URL. `kind` is "png" or "svg"."""
    data = base64.b64encode(picture([figure], kind, inches)).decode()
    return f"data:image/{'svg+xml' if kind == 'svg' else kind};base64,{data}"


def _colour(given: str) -> Any:
    if given.startswith("rgba("):
        *channels, opacity = map(float, given[5:-1].split(","))
        return (*(channel / 255 for channel in channels), opacity)
    return _THEME.get(given, given)


def _draw(axes: Axes, trace: Trace) -> None:
    if trace["type"] == "bar":
        axes.bar(trace["x"], trace["y"], bottom=trace.get("base", 0), color=trace["marker"]["color"])
        axes.set_xticks(axes.get_xticks()[:: len(trace["x"]) // 15 + 1])
        return
    if trace["type"] == "heatmap":
        paints = ListedColormap([colour for _, colour in trace["colorscale"]])
        levels = {"vmin": trace["zmin"], "vmax": trace["zmax"]}
        axes.pcolormesh(trace["x"], trace["y"], trace["z"], cmap=paints, rasterized=True, **levels)
        return
    xy = np.column_stack([trace["x"], trace["y"]]).astype(float)
    if trace["mode"] == "markers":
        _markers(axes, xy, trace)
        return
    if trace["mode"] == "text":
        _texts(axes, xy, trace)
        return
    line = trace["line"]
    colour, width = _colour(line["color"]), line["width"] * _POINTS_PER_PIXEL
    if "fill" not in trace:
        axes.plot(
            *xy.T, _DASHES[line.get("dash", "solid")], color=colour, linewidth=width, label=trace.get("name")
        )
        return
    gaps = np.isnan(xy[:, 0])
    codes = np.where(np.append(True, gaps[:-1]), Path.MOVETO, Path.LINETO)
    hatch = "///" if "fillpattern" in trace else None
    style = {
        "facecolor": _colour(trace["fillcolor"]),
        "edgecolor": colour,
        "linewidth": width,
        "hatch": hatch,
    }
    axes.add_artist(PathPatch(Path(xy[~gaps], codes[~gaps]), **style))


def _texts(axes: Axes, xy: Floats, trace: Trace) -> None:
    """Draw a trace's text labels.

    Plotly names the side of the point on which a text lies, whereas Matplotlib names the edge of the text
    that is anchored, which is the opposite.
    """
    opposite = {"top": "bottom", "bottom": "top", "left": "right", "right": "left"}
    vertical, horizontal = (opposite.get(word, "center") for word in trace["textposition"].split())
    for (x, y), text in zip(xy, trace["text"], strict=True):
        axes.text(
            x,
            y,
            html.unescape(re.sub("</?b>", "", text)),
            ha=horizontal,
            va=vertical,
            color=_colour(trace["textfont"]["color"]),
            weight="bold" if "<b>" in text else "normal",
            size=9,
            parse_math=False,
        )


def _markers(axes: Axes, xy: Floats, trace: Trace) -> None:
    marker = trace["marker"]
    symbol, edge = marker.get("symbol", "circle"), marker.get("line", {"color": INK, "width": 0})
    if "colorscale" in marker:
        colours = to_rgba_array([colour for _, colour in marker["colorscale"]])[
            marker["color"] - marker["cmin"]
        ]
    else:
        given = marker["color"] if isinstance(marker["color"], list) else [marker["color"]] * len(xy)
        colours = to_rgba_array([_colour(colour) for colour in given])
    paint: dict[str, Any] = {"facecolors": colours, "linewidths": edge["width"] * _POINTS_PER_PIXEL}
    if symbol.endswith("-open"):
        paint = {"facecolors": "none", "edgecolors": colours, "linewidths": paint["linewidths"] or 1.2}
    elif symbol != "x-thin":
        paint["edgecolors"] = _colour(edge["color"])
    paint |= {"alpha": marker.get("opacity"), "clip_on": trace.get("cliponaxis", True)}
    size = (marker["size"] * _POINTS_PER_PIXEL) ** 2
    dots = axes.scatter(
        xy[:, 0], xy[:, 1], size, marker=_SYMBOLS[symbol.removesuffix("-open")], zorder=3, **paint
    )
    if "azimuth" in trace:
        (plain,) = dots.get_paths()
        dots.set_paths([plain if np.isnan(bearing) else _sector(bearing) for bearing in trace["azimuth"]])


def _sector(azimuth_deg: float) -> Path:
    """Return the kite shape that the browser draws for a sector, in units of the marker size."""
    corners = headings(azimuth_deg + np.array([-24, 0, 24])) * [[0.72], [1.2], [0.72]]
    return Path(np.vstack([[0, 0], corners, [0, 0]]), closed=True)


def _furnish(axes: Axes, figure: Figure, inches: tuple[float, float]) -> None:
    """Draw a map's cluster numbers, colour key, place name and scale."""
    west, south, east, north = figure["frame"]
    span = east - west
    halo = [withStroke(linewidth=2.2, foreground="white")]
    if numbers := figure.get("numbers"):
        pixels = numbers["room"] * min(inches[0] / span, inches[1] / (north - south)) * 80
        for label, x, y, room in zip(numbers["text"], numbers["x"], numbers["y"], pixels, strict=True):
            if room >= 4 + 2.5 * len(str(label)):
                style: dict[str, Any] = {"size": 9, "weight": "bold", "color": _THEME[INK], "zorder": 4}
                axes.text(
                    x, y, str(label), ha="center", va="center", path_effects=halo, parse_math=False, **style
                )
    if key := figure.get("key"):
        scale = ScalarMappable(Normalize(0, 1), ListedColormap(key["colours"]))
        bar = axes.figure.colorbar(scale, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label=key["title"])
        bar.set_ticks([share for share, _ in key["ticks"]], labels=[text for _, text in key["ticks"]])
    if "place" in figure:
        axes.text(
            0.012, 0.988, figure["place"], transform=axes.transAxes, va="top", path_effects=halo, zorder=5
        )
        power = 10 ** math.floor(math.log10(span / 3))
        metres = max(factor * power for factor in (1, 2, 5) if factor * power <= span / 3)
        text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        ruler = AnchoredSizeBar(
            axes.transData, metres, text, "lower left", label_top=True, size_vertical=span / 400
        )
        ruler.patch.set(edgecolor="none", alpha=0.8)
        axes.add_artist(ruler)


def _label(axes: Axes, figure: Figure) -> None:
    layout = figure["layout"]
    axes.set_title(layout.get("title", {}).get("text", ""), loc="left", fontsize=11)
    axes.set(xlabel=layout["xaxis"]["title"]["text"], ylabel=layout["yaxis"]["title"]["text"])
    if "frame" in figure:
        west, south, east, north = figure["frame"]
        pad = (east - west) * 0.015
        axes.set(xlim=(west - pad, east + pad), ylim=(south - pad, north + pad), aspect="equal")
        axes.locator_params(nbins=5)
    for name in ("x", "y"):
        axis = layout[f"{name}axis"]
        if "range" in axis:
            axes.set(**{f"{name}lim": axis["range"]})
        if "range" in axis and "frame" not in figure and "tickvals" not in axis:
            # Use Plotly's tick steps. Matplotlib's include 2.5, which does not suit a count of stations.
            axes.locator_params(name, steps=[1, 2, 5, 10], integer=axis.get("dtick") == 1, min_n_ticks=1)
        if "tickvals" in axis:
            _set_ticks(axes, name, axis)
    if layout["yaxis"].get("fixedrange"):
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines["left"].set_visible(layout["yaxis"].get("visible", True))
        axes.yaxis.set_visible(layout["yaxis"].get("visible", True))
    if layout.get("showlegend"):
        axes.legend(frameon=False)


def _set_ticks(axes: Axes, name: str, axis: dict[str, Any]) -> None:
    given = axis["ticktext"] if "ticktext" in axis else [f"{each:g}" for each in axis["tickvals"]]
    texts = [html.unescape(text) for text in given]
    style = {"rotation": 90, "size": 8} if axis.get("type") == "category" else {}
    getattr(axes, f"set_{name}ticks")(axis["tickvals"], texts, parse_math=False, **style)
