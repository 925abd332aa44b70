"""Writing files so that a crash leaves the old one or the new one, never part of either."""

import contextlib
import os
import secrets
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str], mode: int = 0o666) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` when the block ends without an error."""
    given = Path(path)
    if given.exists() and not given.is_file():
        # A device or a pipe has no old contents to protect, and must not be renamed over.
        with given.open("wb") as file:
            yield file
        return
    target = given.resolve()
    if target.exists():
        mode &= stat.S_IMODE(target.stat().st_mode)
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        file = open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode))  # noqa: SIM115
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    try:
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
