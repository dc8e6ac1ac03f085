"""Writing a file whole or not at all, and changing nothing about it but its contents."""

import errno
import os
import secrets
import shutil
import stat
from os import PathLike
from pathlib import Path

FilePath = str | PathLike[str]


def check_writable(path: FilePath) -> os.stat_result | None:
    """Raise an OSError that says why `path` cannot be written. Return what is there now."""
    try:
        status = os.stat(path)
    except FileNotFoundError:
        folder = os.path.dirname(os.path.realpath(path))
        if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
            code = errno.EACCES if os.path.isdir(folder) else errno.ENOENT
            raise OSError(code, "Its folder is missing or read-only", os.fspath(path)) from None
        return None
    if stat.S_ISDIR(status.st_mode):
        raise OSError(errno.EISDIR, "It is a folder", os.fspath(path))
    # The mode is checked too, because the system lets root write to anything.
    if not (status.st_mode & 0o222 and os.access(path, os.W_OK)):
        raise OSError(errno.EACCES, "The file is read-only", os.fspath(path))
    if stat.S_ISREG(status.st_mode):
        try:
            # Only opening a file shows that another program, such as Excel, has locked it.
            with open(path, "r+b"):
                pass
        except PermissionError:
            if os.access(path, os.R_OK):
                reason = "The file is locked. Close it in the other program"
                raise OSError(errno.EACCES, reason, os.fspath(path)) from None
    return status


def save_bytes(data: bytes, path: FilePath) -> None:
    status = check_writable(path)
    is_replaceable = status is None or (stat.S_ISREG(status.st_mode) and status.st_nlink == 1)
    if is_replaceable:
        try:
            _replace(data, Path(os.path.realpath(path)), status)
        except PermissionError:
            is_replaceable = False
    if not is_replaceable:
        # A pipe, a device, a hard link or another's file: a new one could not stand in for it.
        Path(path).write_bytes(data)


def save_text(text: str, path: FilePath | None) -> str:
    if path is not None:
        save_bytes(text.encode(), path)
    return text


def _replace(data: bytes, target: Path, status: os.stat_result | None) -> None:
    scratch = target.with_name(f".{secrets.token_hex(6)}.tmp")
    # In place of an existing file, it is private until it has that file's owner and rights.
    mode = 0o666 if status is None else 0o600
    try:
        with open(scratch, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if status is not None:
                _copy_rights(target, status, scratch)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def _copy_rights(target: Path, status: os.stat_result, scratch: Path) -> None:
    try:
        if hasattr(os, "chown"):
            os.chown(scratch, status.st_uid, status.st_gid)
        shutil.copystat(target, scratch)
    except OSError as error:
        # Some file systems have no owners or modes to set. The file is then written in place.
        raise PermissionError from error
