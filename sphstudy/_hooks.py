"""What importing the package puts in place, for code that may not import it."""

import sys
from collections.abc import Callable
from types import ModuleType

#: Stands for a study's module, except while that runs. numba imports the module of a function that
#: it loads from its cache, and since this one is empty, pickle finds nothing to send by name.
STUDY = sys.modules.setdefault("__sphstudy__", ModuleType("__sphstudy__"))

#: Gives the module that opens and verifies result files for `reuse`. It lies above the solvers, so
#: the package hands it down.
result_files: Callable[[], ModuleType]
