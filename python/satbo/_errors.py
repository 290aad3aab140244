class Error(Exception):
    """What satbo's own exceptions derive from."""


class InputError(Error, ValueError):
    """Bad rules, a bad log or a bad option. The message names the file, the line and the cause."""


class ExternalError(Error, RuntimeError):
    """An outside system failed, such as a database or a disk."""


class SatboWarning(UserWarning):
    """Something that was assumed or left out in reading the rules or the log."""
