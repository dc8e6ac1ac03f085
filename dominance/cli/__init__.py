"""The `dominance` command: a thin layer over the public objects."""

import io
import os
import sys
from argparse import ArgumentTypeError
from collections.abc import Sequence
from contextlib import suppress

from dominance.cli._arguments import parse_arguments

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for name, mode in {"stdin": "r", "stdout": "w", "stderr": "w"}.items():
        if getattr(sys, name) is None:
            # The stream was closed before Python started.
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    options = parse_arguments(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # Imported only now, so that --help and usage errors answer at once.
        from dominance.cli._commands import run

        status = run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except MemoryError:
        return _fail("out of memory")
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except ArgumentTypeError as error:
        return _fail(str(error), 2)
    except (ValueError, ImportError) as error:
        return _fail(str(error))
    return status


def _fail(message: str, status: int = 1) -> int:
    with suppress(OSError):
        print(f"dominance: error: {' '.join(message.split())}", file=sys.stderr)
    return status
