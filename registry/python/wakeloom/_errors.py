"""The exceptions, which carry the messages of the command."""


class InputError(ValueError):
    """Something that you can put right in the case, its files or an argument. The message says what to do."""

    __module__ = "wakeloom"


class Diverged(RuntimeError):
    """The solution stopped being finite, or ran away."""

    __module__ = "wakeloom"


class CaseWarning(UserWarning):
    """A warning of a run, as the command prints it."""

    __module__ = "wakeloom"
