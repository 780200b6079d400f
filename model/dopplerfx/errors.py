"""The one exception that means "the input or the set-up is wrong", as opposed to a bug."""


class DopplerfxError(ValueError):
    """Its message is one line that names the cause; the command line prints it and exits 2."""


class WriteError(DopplerfxError):
    """A file could not be written, as on a full disk."""
