import re

import numpy as np
import pytest

from cellclust.lesson.formulas import readable
from cellclust.lesson.toys import TOYS
from cellclust_core.model.network import Network
from cellclust_core.model.signal import SignalModel


def drawn(name, stations, users, alpha=2):
    return TOYS[name].draw(Network.of(np.array(stations, float), np.array(users, float)), SignalModel(alpha))


def numbers(picture):
    return [float(each) for each in re.findall(r">([\d.]+)</b>", picture.formula)]


def test_the_interference_formula():
    picture = drawn("interference", [(0, 0), (150, 0)], [(50, 0), (100, 0)])
    assert numbers(picture) == [1, 1, 4, 0.5] and "tinf = 1.00" in picture.sentence


def test_the_similarity_formula():
    picture = drawn("similarity", [(0, 0), (200, 0)], [(100, 0), (0, 50), (400, 200)])
    assert numbers(picture) == [1, 1, round(17**0.5, 2), 1, round(17**-0.5, 3)]


@pytest.mark.parametrize("name", TOYS)
@pytest.mark.parametrize("alpha", [0.5, 6])
@pytest.mark.parametrize("user", [(0, 0), (400, 220)], ids=["on the stations", "out of range"])
def test_any_drag_gives_a_sentence(name, alpha, user):
    start = TOYS[name].start
    picture = drawn(name, [(0, 0)] * len(start.stations), [user] * len(start.users), alpha)
    assert picture.sentence and not re.search(r"\b(nan|inf)\b", picture.formula + picture.sentence)


def test_numbers_are_written_for_people():
    texts = [readable(value) for value in (0, 0.00316, 0.9996, 47, 12_345, 2.5e8)]
    assert texts == ["0", "0.00316", "1.00", "47.0", "12,300", "250 million"]
