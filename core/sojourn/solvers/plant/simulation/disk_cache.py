"""Keeps the compiled kernel on disk. A cache that is damaged, full or read-only costs time, and nothing else."""

import contextlib
import hashlib
import pickle
from typing import Any

from numba.core import caching, serialize

from sojourn.solvers.plant.simulation import loading


class _Locator(caching.UserWideCacheLocator):  # type: ignore[misc]
    """numba's own cache goes by the date of one file. It misses a change in the others, and ends with a reinstall."""

    def get_cache_path(self) -> str:
        return str(loading.kernel_folder())

    def get_source_stamp(self) -> str:
        return "the folder's name says which source this is"

    def ensure_cache_path(self) -> None:
        """numba's own refuses a folder that cannot be written, though the kernel in it can still be read."""


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Damaged machine code would crash the program, or give wrong numbers."""

    _locator_classes = (_Locator,)

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        data = serialize.dumps(super().reduce(compiled))
        return hashlib.sha256(data).digest(), data

    def rebuild(self, context: Any, kept: tuple[bytes, bytes]) -> Any:
        checksum, data = kept
        if hashlib.sha256(data).digest() != checksum:
            raise pickle.UnpicklingError("The compiled kernel is damaged.")
        return super().rebuild(context, pickle.loads(data))


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None makes numba compile the kernel, and keep it again."""
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with contextlib.suppress(OSError):
                self.flush()  # empties the index
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):  # the disk is full, or the index is damaged and read-only
            super().save_overload(signature, compiled)
