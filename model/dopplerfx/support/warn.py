"""Warnings on standard error."""

import sys


def print_warning(text: str) -> None:
    print(f"dopplerfx: warning: {text}", file=sys.stderr, flush=True)
