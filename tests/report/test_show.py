import re

import numpy as np
import pytest
from offline_file import stored_content
from programs import required
from reading import saved

from cellclust import InputError, check, evaluate, generate_scenario, read_scenario, show
from cellclust.figures.comparison import Comparison
from cellclust.figures.layers import LAYERS
from cellclust.figures.shares import shares_figure
from cellclust.report import drawing
from cellclust.report.pictures import picture

SMALL = generate_scenario(stations=12, users=30, side=400, clusters=3)


def test_the_default_comparison_is_small_enough_to_mail(tmp_path):
    scenario = generate_scenario()
    show(evaluate(scenario), evaluate(scenario, "spectral")).save(tmp_path / "maps.html")
    assert (tmp_path / "maps.html").stat().st_size < 600_000


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_pictures(kind, start, tmp_path):
    show(evaluate(SMALL)).save(path := tmp_path / f"map.{kind}")
    assert path.read_bytes().startswith(start)


@pytest.mark.slow
def test_each_layer_gives_another_picture_whatever_the_names(tmp_path):
    own, pictures = evaluate(SMALL, labels=[r"$\nothing$", "<b>"] * 6), set()
    for layer in LAYERS:
        show(own, evaluate(SMALL), layer=layer).save(tmp_path / "maps.png")
        pictures.add((tmp_path / "maps.png").read_bytes())
    assert len(pictures) == len(LAYERS) == 6


@pytest.mark.filterwarnings("error")
def test_chinese_names_use_an_installed_font(tmp_path):
    required(drawing._family_with(ord("北")), "no font with Chinese characters")
    for name in ("北京", "北海"):
        maps = show(evaluate(SMALL, labels=[name, "上海"] * 6))
        for kind in ("png", "svg"):
            maps.save(tmp_path / f"{name}.{kind}")
    assert (tmp_path / "北京.png").read_bytes() != (tmp_path / "北海.png").read_bytes()
    assert b"shown as boxes" not in (tmp_path / "北京.svg").read_bytes()


@pytest.mark.filterwarnings("error")
def test_without_such_a_font_the_picture_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(drawing, "_family_with", lambda code: None)
    for names, said in ((["北京", "上海"], True), (["Győr", "Αθήνα"], False)):
        show(evaluate(SMALL, labels=names * 6)).save(tmp_path / "maps.svg")
        assert ("shown as boxes" in (tmp_path / "maps.svg").read_text(encoding="utf-8")) == said


def test_outputs_without_html_get_a_picture_of_maps_and_a_table_of_a_check():
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    assert formatter.format(show(evaluate(SMALL)))[0]["image/png"].startswith(b"\x89PNG")
    found = check(evaluate(SMALL))
    outputs, pairs = formatter.format(found)[0], found.summary()["pairs"]
    assert re.search(rf"Cooperation \(station pairs\) +{pairs} ", outputs["text/plain"])
    assert f"Cooperation (station pairs)</th><td>{pairs}</td>" in outputs["text/html"]


def test_two_results_of_one_method_are_told_apart():
    page = show(
        evaluate(SMALL, labels=np.zeros(12, int)), evaluate(SMALL, labels=np.arange(12))
    )._repr_html_()
    assert "s clusters need 66 station pairs" in page and "Your clustering (left)" in page


def test_a_matrix_is_a_picture(tmp_path):
    path = saved(tmp_path, "m.csv", "user,AP1,AP2,AP3\nU1,-61,-78,\nU2,,-55,-83\nU3,-90,-70,-50")
    show(evaluate(read_scenario(path))).save(tmp_path / "m.html")
    [scene], pool = (stored_content(tmp_path / "m.html")[key] for key in ("scenes", "pool"))
    assert '"picture":"data:image/png' in pool[scene["screen"]]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: show(SMALL), "from evaluate"),
        (lambda: show(evaluate(SMALL), evaluate(SMALL.replace(seed=1))), "same network"),
        (lambda: show(evaluate(SMALL), layer="moves"), "needs two results"),
        (lambda: show(evaluate(SMALL), layer="x"), "layer must be one of"),
        (lambda: show(evaluate(SMALL)).save("maps.jpg"), ".html, .png, .svg, .pdf"),
    ],
)
def test_bad_arguments(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_chart_of_named_clusters_has_their_names():
    comparison = Comparison.of([evaluate(SMALL, labels=["north", "south"] * 6)], SMALL.square)
    assert b"north" in picture([shares_figure(comparison, "left")], "svg", (5, 3))
