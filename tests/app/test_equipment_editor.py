from tests.builders import case, close, equipment


def menu_action(user, text):
    return next(each for each in user.window.menus.findChildren(type(user.window.menus.undo)) if text in each.text())


def test_a_pump_station_is_typed_in(user):
    assert next(iter(user.window.welcome.new)) == "equipment list"
    user.click(user.window.welcome.new["equipment list"])
    pane = user.window.editors.current
    for column, text in {0: "pumps", 1: "3", 2: "2", 5: "1000", 6: "10 ± 50%"}.items():
        user.cell(pane.view, 0, column)
        user.type(text, then="Tab")
    user.fill(user.window.inspector.forms["model"].fields["Crews"], "1")
    assert pane.states.text() == "3 states"
    assert [shape.kind for shape in pane.blocks.picture.drawing.shapes].count("box") == 3

    def hours(repair):
        x = repair / 1000
        return 8760 * 6 * x**2 / (1 + 3 * x + 6 * x**2)

    assert user.cards()["Downtime"] == (f"{hours(10):.1f} h/yr", f"{hours(5):.1f} to {hours(15):.0f}")


def test_a_typed_mtbf_changes_the_parameter_and_keeps_its_spread(user):
    user.open(case("butter-oil"))
    user.window.document.show_model(1)
    user.cell(user.window.editors.current.view, 0, 5)
    user.type("200")
    assert (user.project.parameters[0].value, user.project.parameters[0].spread) == (close(0.005), 0.15)


def test_shares_of_downtime_and_priority(user):
    rows = {name: {"failure_rate": rate, "repair_rate": 1} for name, rate in (("a", 0.01), ("b", 0.03))}
    user.open(equipment(rows, crews=1))
    bars = [(bar.label, bar.text) for bar in user.result("Losses").sheet.bars]
    assert bars == [("b", f"{8760 * 0.03 / 1.04:.3g} h (75% of all)"), ("a", f"{87.6 / 1.04:.3g} h (25% of all)")]
    user.cell(user.window.editors.current.view, 1, 0)
    user.press("Alt+Up")
    assert [each.name for each in user.model.subsystems] == ["b", "a"]


def test_conversions_add_a_laid_out_diagram_and_a_tree(user):
    user.open(case("one-crew"))
    listed = user.cards()
    menu_action(user, "to state").trigger()
    assert len(user.canvas.picture.states) == len(user.model.states) > 20
    assert user.cards() == listed
    user.press("Ctrl+Z")
    menu_action(user, "to fault").trigger()
    assert "leaves out the waiting for crews" in user.notice and user.model.top == "plant fails"
