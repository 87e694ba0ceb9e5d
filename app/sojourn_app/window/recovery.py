"""Keeps a copy of unsaved work, and finds the copies that a crash left behind."""

import contextlib
import json
import secrets
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer

import sojourn
from sojourn import InputError
from sojourn.files.text import write_atomically
from sojourn_app.document import Document

DELAY_MS = 2000


def data_folder() -> Path:
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))


@dataclass
class Copy:
    """An ordinary project file. Its lock tells a running window's copy from a dead one's."""

    file: Path

    def __post_init__(self) -> None:
        self.lock = QLockFile(str(self.file.with_suffix(".lock")))
        self.lock.setStaleLockTime(0)  # stale only when its process is gone
        self._origin = self.file.with_suffix(".origin")

    def claim(self) -> bool:
        """Takes the lock, unless a running window holds it."""
        if self.lock.tryLock(0):
            return True
        if self.lock.error() != QLockFile.LockError.LockFailedError:
            return True  # nobody holds it, but the disk is full or read-only
        # Qt goes by the process number in the file, which a power cut can leave empty, or a restart give to another
        # process. The system knows better: it refuses this removal for as long as the lock's owner lives.
        return self.lock.removeStaleLockFile() and self.lock.tryLock(0)

    def write(self, document: Document) -> None:
        origin = [document.path and str(document.path.absolute()), document.fingerprint]
        write_atomically(self._origin, json.dumps(origin).encode())
        sojourn.save(document.project, self.file)

    def origin(self) -> tuple[Path | None, str]:
        """Where the project was saved, and what that file was then."""
        try:
            path, fingerprint = json.loads(self._origin.read_bytes())
            return Path(path) if path else None, str(fingerprint)
        except (OSError, ValueError, TypeError):
            return None, ""

    def delete(self) -> None:
        for path in (self.file, self._origin):
            with contextlib.suppress(OSError):
                path.unlink()


class Recovery(QObject):
    def __init__(self, parent: QObject, document: Document) -> None:
        super().__init__(parent)
        self._document, self._has_warned = document, False
        self._folder = data_folder() / "recovery"
        self._copy = Copy(self._folder / f"{secrets.token_hex(6)}.json")
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self.keep)
        document.changed.connect(self._follow)
        document.saved.connect(self._follow)

    def _follow(self) -> None:
        if not self._document.is_modified:
            self._timer.stop()
            self._copy.delete()
        elif not self._timer.isActive():  # steady typing must not put it off for ever
            self._timer.start()

    def keep(self) -> bool:
        """Writes the copy now, and says whether the work is safe."""
        try:
            if self._document.is_modified:
                self._folder.mkdir(parents=True, exist_ok=True)
                if not self._copy.lock.isLocked():
                    self._copy.lock.tryLock(0)
                self._copy.write(self._document)
        except (InputError, OSError) as error:
            if not self._has_warned:
                self._document.said.emit(f"Autosave does not work, so save often. {error}", True)
            self._has_warned = True
            return False
        return True

    def abandoned(self) -> list[Copy]:
        """The newest first. Each stays locked for as long as the caller holds it."""
        with contextlib.suppress(OSError):
            files = sorted(self._folder.glob("*.json"), key=lambda file: -file.stat().st_mtime)
            return [copy for file in files if file != self._copy.file and (copy := Copy(file)).claim()]
        return []

    def close(self) -> None:
        self._timer.stop()
        self._copy.delete()
        self._copy.lock.unlock()
