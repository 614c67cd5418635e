"""Errors that are the user's to mend. The command line prints them without a traceback."""


class PensionmarkError(Exception):
    """The work could not be done, and the message says why. Exit status 1."""


class InputError(PensionmarkError, ValueError):
    """Bad usage or unreadable input; the message names the file, the place and the cause. Exit status 2."""
