import gc

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from sojourn_app import theme
from sojourn_app.window import launch, recovery
from sojourn_app.window.main_window import MainWindow
from tests.app.user import User


@pytest.fixture
def user(qtbot, qapp, tmp_path, monkeypatch):
    """Someone in front of a fresh window, with settings of their own."""
    qapp.setOrganizationName("Sojourn tests")
    qapp.setStyle("Fusion")
    theme.apply("light")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings"))
    QSettings().setValue("folder", str(tmp_path))
    for module in (recovery, launch):
        monkeypatch.setattr(module, "data_folder", lambda: tmp_path / "data")
    gc.collect()
    gc.freeze()  # what is left stays for the whole run, and looking through it again would double this fixture's time
    gc.disable()  # as in the application: a collection in the worker would finalise Qt objects there
    window = MainWindow()
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    yield User(qtbot, window, tmp_path)
    window.document.mark_saved(tmp_path / "discarded.json")
    window.close()
    window.deleteLater()
    QApplication.clipboard().clear()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
