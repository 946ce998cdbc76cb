"""The package version, which result files record."""

import time

__version__ = "0.3.0"

#: A source file that changed after this moment may not be the one that this process runs.
IMPORTED_AT = time.time()
