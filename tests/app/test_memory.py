from PySide6.QtCore import QSettings

from sojourn_app.intake import memory


def test_answers_are_kept_by_purpose_and_headings_and_the_oldest_go(user, monkeypatch):
    monkeypatch.setattr(memory, "MOST_KEPT", 2)
    memory.remember("log", ["a", "b"], {"unit": "day"})
    assert memory.recall("log", ["a", "b"]) == {"unit": "day"}
    assert memory.recall("sheet", ["a", "b"]) == memory.recall("log", ["a"]) == {}
    for heading in "cd":
        memory.remember("log", [heading], {"unit": heading})
    assert (memory.recall("log", ["a", "b"]), memory.recall("log", ["c"])) == ({}, {"unit": "c"})
    QSettings().setValue("answers", "[damaged")
    assert memory.recall("log", ["c"]) == {}
