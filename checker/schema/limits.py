"""The largest input that the suite reads."""

VALUE = 2**32 - 1
RESOURCES = 100
MACHINES = 20_000
SERVICES = 1_000_000
PROCESSES = 1_000_000  # times VALUE this is below 2^52, so any sum over processes is exact in int64
DEPENDENCIES = 10_000_000
TRIPLES = 1_000


def text_bytes(numbers: int) -> int:
    """The most text that may surround so many numbers. It stops a small gzip that unpacks without end."""
    return 2**22 + 64 * numbers
