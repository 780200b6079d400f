"""The version of the package, which its outputs record."""

__version__ = "0.3.0"
