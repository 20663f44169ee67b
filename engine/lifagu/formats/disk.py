"""Reading a file within the size limit, and writing one atomically."""

import os
import secrets
import shutil
from pathlib import Path, PurePath

from ..base import limits
from ..base.errors import InputError

PathLike = str | os.PathLike[str]

_CHUNK = 2**24


def file_name(path: PathLike) -> str:
    """Return the last part of a path, which is how messages name a file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not {type(path).__name__}.")
    return PurePath(path).name


def read_bytes(path: PathLike) -> bytes:
    """Return a file's content. One past the limit is refused from its size, without being read."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check(f"bytes in {Path(path).name}", size, limits.FILE_BYTES)
            chunks = [file.read(size)]
            while chunk := file.read(_CHUNK):  # a pipe has no size
                size += len(chunk)
                limits.check(f"bytes in {Path(path).name}", size, limits.FILE_BYTES)
                chunks.append(chunk)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {os.fspath(path)}: {_reason(error)}.") from None
    return b"".join(chunks)


def write_file(path: PathLike, text: str | bytes) -> None:
    """Write UTF-8, or bytes, so that the file holds either its old content or all of the new."""
    try:
        _replace(Path(os.path.realpath(path)), text.encode() if isinstance(text, str) else text)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write {os.fspath(path)}: {_reason(error)}.") from None


def _replace(target: Path, data: bytes) -> None:
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise OSError("it is read-only" if target.is_file() else "it is not an ordinary file")
    draft = target.with_name(f".lifagu-{secrets.token_hex(6)}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _reason(error: Exception) -> str:
    reason = getattr(error, "strerror", None) or str(error)
    return reason[:1].lower() + reason[1:]
