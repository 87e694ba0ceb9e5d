"""Large diagrams open whole, and their chief parts stay named at any zoom."""

import itertools

import pytest
from PySide6.QtCore import QPointF, QRectF

import sojourn
from sojourn_app.canvas.view import READABLE
from sojourn_resources import examples
from tests.builders import tree


def wide_tree():
    gates = {f"pumps {i}": ("and", *(f"pump {5 * i + j}" for j in range(5))) for i in range(40)}
    gates |= {f"area {i}": ("or", *(f"pumps {10 * i + j}" for j in range(10))) for i in range(4)}
    top = {"top": ("or", *(f"area {i}" for i in range(4)))}
    return tree(top | gates, {f"pump {i}": (1e-3, 5) for i in range(200)})


def opened(user, project):
    user.open(project)
    user.window.live.cancel()
    return user.canvas


def is_whole(view):
    drawn = view.viewportTransform().mapRect(view.scene().itemsBoundingRect())
    return QRectF(view.viewport().rect()).adjusted(-2, -2, 2, 2).contains(drawn)


def test_a_wide_tree_opens_whole_and_names_more_as_one_zooms_to_a_gate(user):
    view = opened(user, wide_tree())
    signs = {sign.text: sign for sign in view.signs()}
    assert is_whole(view) and {"top", "area 0", "area 3"} <= set(signs) and "pump 0" not in signs
    under_pointer = signs["area 0"].area.center()
    view.zoom_by(0.4 / view.zoom, under_pointer)
    closer = view.signs()
    (same,) = (sign for sign in closer if sign.text == "area 0")
    assert (same.area.center() - under_pointer).manhattanLength() < 4
    assert any(sign.text.startswith("pump ") for sign in closer)
    assert not any(a.area.intersects(b.area) for a, b in itertools.combinations(closer, 2))


def test_a_double_click_in_an_overview_zooms_in_and_edits_nothing(user):
    view = opened(user, sojourn.load(examples()["combined-cycle"]))
    before = user.project
    assert is_whole(view) and view.zoom < READABLE
    assert {sign.text for sign in view.signs()} >= {state.name for state in user.model.states}
    user.double_click(user.state("17"))
    assert view.zoom > READABLE and not view.signs() and user.project is before
    middle = QRectF(view.viewport().rect()).center()
    assert (QPointF(user.state("17")) - middle).manhattanLength() == pytest.approx(0, abs=6)
