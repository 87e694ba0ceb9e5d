import errno
import os
import random
import subprocess
import sys
import time

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication, QLineEdit

import sojourn
from sojourn.model.checks import problems
from sojourn.model.equipment import Task
from sojourn_app.document import essence
from sojourn_app.kinds.equipment.diagram import layout
from sojourn_app.window.launch import CrashGuard
from sojourn_app.window.recovery import Copy, Recovery
from tests.app.test_block_diagram import CTRL, SHIFT, SIDES, Diagram
from tests.app.test_plant_structure import trains
from tests.app.user import NONE
from tests.builders import close, unit

# Dies at the nth line that the saving code runs, with no chance to clean up.
SAVER = """
import os, sys, sojourn
from msgspec.structs import replace
path, left = sys.argv[1], 0
new = replace(sojourn.load(path), name="new")
def trace(frame, event, _):
    global left
    if event == "line" and (left := left - 1) == 0:
        os._exit(9)
    return trace if frame.f_code.co_name in ("save", "write_atomically") else None
old = open(path, "rb").read()
for step in range(1, 100):
    open(path, "wb").write(old)
    if os.fork() == 0:
        left = step
        sys.settrace(trace)
        sojourn.save(new, path)
        os._exit(0)
    status = os.wait()[1]
    print(sojourn.load(path).name, flush=True)
    if not status:
        break
"""

EDITOR = """
import itertools, pathlib, sys
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication
from sojourn_app.window import recovery
from sojourn_app.window.main_window import MainWindow
folder = pathlib.Path(sys.argv[1])
recovery.data_folder, recovery.DELAY_MS = lambda: folder / "data", 0
application = QApplication([])
window = MainWindow()
window.files._remember = lambda *_: None
window.files.open(folder / "given.json")
for step in itertools.count():
    window.document.edit("Edit", lambda draft: draft.put("project", 0, name=str(step), note=str(step) * 5000))
    window.files.recovery.keep()
    if step % 3 == 2 and sys.argv[2] == "saves":
        window.files.save()
    print(step, flush=True)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_dying_at_every_line_of_a_save_leaves_the_old_or_the_new_project(tmp_path):
    sojourn.save(unit(), tmp_path / "p.json")
    names = subprocess.check_output([sys.executable, "-c", SAVER, tmp_path / "p.json"], text=True).split()
    assert len(names) > 12 and names == ["test"] * names.count("test") + ["new"] * names.count("new")
    assert names[0] == "test" and names[-1] == "new"


def killed(folder, mode, steps, delay):
    """The last edit that was known to be done."""
    with subprocess.Popen([sys.executable, "-c", EDITOR, folder, mode], stdout=subprocess.PIPE, text=True) as editor:
        last = [int(editor.stdout.readline()) for _ in range(steps)][-1]
        time.sleep(delay)
        editor.kill()
    return last


@pytest.mark.parametrize("seed", range(5))
def test_a_kill_while_editing_and_saving_loses_no_finished_step(tmp_path, seed):
    sojourn.save(unit(), tmp_path / "given.json")
    last = killed(tmp_path, "saves", 3 + seed, random.Random(seed).uniform(0, 0.05))
    found = [sojourn.load(path) for path in (tmp_path / "given.json", *tmp_path.glob("data/recovery/*.json"))]
    assert all(each.note == each.name * 5000 and each.models[0].states for each in found)
    assert max(int(each.name) for each in found) >= last


def test_work_is_recovered_after_a_crash_but_not_from_a_running_window(user):
    sojourn.save(unit(), user.folder / "given.json")
    last = killed(user.folder, "never saves", 2, 0)
    with user.answering("Decide later"):
        assert not user.window.files.offer_recovery()
    with user.answering("Recover"):
        assert user.window.files.offer_recovery()
    assert int(user.project.name) >= last and user.window.document.is_modified
    assert Recovery(user.window, user.window.document).abandoned() == []
    user.press("Ctrl+S")
    assert sojourn.load(user.folder / "given.json") == user.project
    assert not list(user.folder.glob("data/recovery/*.json"))


@pytest.mark.parametrize("left", ["empty", "zeros", "a process number that is in use again"])
def test_no_lock_file_that_a_crash_leaves_hides_the_work(user, left):
    copy = Copy(user.folder / "data" / "recovery" / "crashed.json")
    copy.file.parent.mkdir(parents=True)
    sojourn.save(unit(), copy.file)
    assert copy.claim() and user.window.files.recovery.abandoned() == []
    lock = copy.file.with_suffix(".lock")
    contents = {"empty": b"", "zeros": bytes(80)}.get(left, lock.read_bytes())
    copy.lock.unlock()
    lock.write_bytes(contents)
    with user.answering("Recover"):
        assert user.window.files.offer_recovery()
    assert user.project.parameters == unit().parameters


def edit(user):
    user.window.document.edit("Edit", lambda draft: draft.put("project", 0, name="mine"))


def test_an_edit_is_autosaved_unasked(user):
    user.open(unit())
    edit(user)
    user.qtbot.waitUntil(lambda: any(user.folder.glob("data/recovery/*.json")), timeout=30_000)
    assert sojourn.load(next(user.folder.glob("data/recovery/*.json"))) == user.project


@pytest.mark.parametrize(("answer", "name"), [("Cancel", "theirs"), ("Overwrite", "mine")])
def test_a_file_that_someone_else_changed_is_not_overwritten_unasked(user, answer, name):
    user.open(unit())
    edit(user)
    sojourn.save(replace(unit(), name="theirs"), user.folder / "given.json")
    with user.answering(answer):
        user.press("Ctrl+S")
    assert sojourn.load(user.folder / "given.json").name == name and "someone else" in user.messages[0]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.ENODEV])
def test_a_failed_save_leaves_the_old_file_and_offers_another_place(user, monkeypatch, code):
    user.open(unit())
    edit(user)
    faults = [OSError(code, os.strerror(code))]

    def fail_once(_):
        if faults:
            raise faults.pop()

    monkeypatch.setattr(os, "fsync", fail_once)
    with user.answering("Save as…", user.folder / "other.json"):
        user.press("Ctrl+S")
    assert [sojourn.load(user.folder / name).name for name in ("given.json", "other.json")] == ["test", "mine"]
    assert os.strerror(code) in user.messages[0] and not list(user.folder.glob("*.tmp"))


def test_an_unexpected_error_is_logged_and_can_be_copied(user):
    user.open(unit())
    guard = CrashGuard(user.window)
    with user.answering("Copy the details"):
        guard(KeyError, KeyError("odd"), None)
    assert "KeyError: 'odd'" in QApplication.clipboard().text() and "KeyError: 'odd'" in guard.log_file.read_text()
    assert user.cards()


def test_thousands_of_random_steps(user):
    """Undoing all restores the start, a save holds what is shown, and a current result is of this very project."""
    user.open(unit())
    window, chance, start = user.window, random.Random(8), user.project
    document, live = window.document, window.live
    texts = ["0.1", "2", "lam", "mu", "3 ± 10%", "12 h", "a", "b", "run", "out", "failed", "up", "", "-1", "1/0", "=x"]
    shown = []

    def check():
        if live.is_current:
            assert essence(live.analysis.project, live.analysis.model) == essence(document.project, document.model)
            shown.append(live.analysis)

    def type_somewhere():
        view = user.table(chance.choice(["States", "Transitions", "Parameters"]))
        cells = view.model()
        user.cell(view, chance.randrange(min(cells.rowCount(), 6)), chance.randrange(3))
        user.press("F2")
        if isinstance(editor := QApplication.focusWidget(), QLineEdit):
            editor.setText(chance.choice(texts))  # typed, it would open completions, which take the focus offscreen
        user.press("Return", "Esc")

    def save():
        user.press("Ctrl+S")
        assert sojourn.load(document.path) == document.project

    steps = {
        type_somewhere: 8,
        lambda: user.press("Ctrl+Z"): 8,
        lambda: user.press("Ctrl+Y"): 3,
        lambda: user.press("Delete"): 1,
        lambda: window.menus.model_actions[3].trigger(): 0.1,
        lambda: document.show_model(chance.randrange(len(document.project.models))): 1,
        live.cancel: 2,
        save: 1,
        user.solved: 0.5,
    }
    live.changed.connect(check)
    for step in chance.choices(list(steps), list(steps.values()), k=2000):
        step()
        check()
    while document.undo_label:
        user.press("Ctrl+Z")
    assert user.project == start and len({each.model for each in shown}) > 5
    live.solve()
    user.solved()
    assert next(e.value for e in live.analysis.headline if e.measure == "availability") == close(0.5 / 0.51)


def test_random_steps_on_a_plant(user):
    """The same for blocks and tasks. The diagram shows the very plant, and no step leaves it with an error."""
    diagram = Diagram(user, trains(tasks=(Task("wash", ("one",), every=100, duration=1),)))
    window, chance, start = user.window, random.Random(14), user.project
    document, live, view = window.document, window.live, diagram.view
    texts = ["a", "b", "one", "wash", "60%", "2", "2x60%", "30 ± 10%", "1 wk", "age", "a; c", "", "-1"]
    labels, task_lists = set(), set()

    def show(title):
        if window.editors.current.title != title:
            user.table(title)
        return window.editors.current.view

    def somewhere():
        area, (across, down) = chance.choice([*view.picture.targets.areas.values()]), chance.choice([*SIDES.values()])
        return view.mapFromScene(QPointF(area.x + across * area.width, area.y + down * area.height))

    def finish_typing():
        if isinstance(editor := QApplication.focusWidget(), QLineEdit):
            editor.setText(chance.choice(texts))
            user.press("Return", "Esc")

    def on_diagram(act):
        show("Equipment")
        view.fit()
        if view.picture.is_empty:
            diagram.tool("Add in series")
        else:
            act()
        finish_typing()

    def command():
        user.click(view.viewport(), somewhere())
        if chance.random() < 0.3:
            user.click(view.viewport(), somewhere(), chance.choice([SHIFT, CTRL]))
        growing = "SPD" if len(user.model.subsystems) < 15 else ""
        user.press(chance.choice([*growing, *"TGUOCAXKB", "F2", "Delete", "Alt+Left", "Ctrl+X", "Ctrl+V"]))

    def drag():
        diagram.drag(somewhere(), somewhere(), chance.choice([NONE, NONE, CTRL]))

    def type_in(title):
        table = show(title)
        user.cell(table, chance.randrange(table.model().rowCount()), chance.choice(table.shown_columns()))
        user.press("F2")
        finish_typing()

    def save():
        user.press("Ctrl+S")
        assert sojourn.load(document.path) == document.project

    steps = {
        lambda: on_diagram(command): 10,
        lambda: on_diagram(drag): 5,
        lambda: type_in("Equipment"): 2,
        lambda: type_in("Maintenance"): 3,
        lambda: user.press("Ctrl+Z"): 4,
        lambda: user.press("Ctrl+Y"): 1,
        save: 0.5,
    }
    for step in chance.choices(list(steps), list(steps.values()), k=150):
        step()
        live.cancel()
        assert [each.message for each in problems(user.project) if each.severity == "error"] == []
        if view.isVisible():
            assert view.picture.drawing == layout.draw(document.lookup, is_wide=True)
        labels.add(document.undo_label)
        task_lists.add(user.model.tasks)
    while document.undo_label:
        user.press("Ctrl+Z")
    assert user.project == start and len(task_lists) > 5
    assert {"Move", "Use again", "Group", "Ungroup", "Duplicate", "Delete", "Rename"} <= labels
