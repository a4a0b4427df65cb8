"""The errors that the suite raises on purpose."""


class InputError(ValueError):
    """Unusable input. The message names the file or argument, the place in it, and the cause."""


class UnsupportedError(InputError):
    """A legal instance that is beyond a solver's size or arithmetic."""


class CertificateError(ValueError):
    """A certificate that does not prove what it claims for this instance."""


def excerpt(text: object) -> str:
    """Quote a piece of input, short and with no control characters."""
    text = str(text)
    return repr(text if len(text) <= 24 else text[:21] + "...")
