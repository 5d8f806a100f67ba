"""Locks that keep two runs off one instrument or folder, and die with their process."""

import hashlib
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gtauto.errors import BusyError, GtautoError


def lock_path(key: str) -> Path:
    """A file that every user of this computer finds under the same name."""
    shared = [os.environ.get("GTAUTO_LOCKS"), os.environ.get("PROGRAMDATA")]
    usual = Path("/run/lock")
    if not (usual.is_dir() and usual.stat().st_mode & stat.S_IWOTH):  # or root would differ
        usual = Path(tempfile.gettempdir())
    folder = next(filter(None, shared), str(usual))
    return Path(folder, f"gtauto-{hashlib.sha256(key.encode()).hexdigest()[:16]}.lock")


@contextmanager
def held(path: Path, what: str) -> Iterator[None]:
    from filelock import FileLock, Timeout

    lock = FileLock(path, timeout=0, mode=0o666)
    try:
        lock.acquire()
    except Timeout:
        raise BusyError(
            f"{what} is in use by another gtauto on this computer; wait for it"
        ) from None
    except OSError as error:
        raise GtautoError(
            f"{path}: cannot be locked: {error.strerror}; set GTAUTO_LOCKS to a folder that "
            "everybody who runs gtauto can write to"
        ) from None
    try:
        yield
    finally:
        lock.release()
