"""Files in and out, one format a module.

`text` decodes a file and `tables` cuts it into cells. From those, `instances` reads what is to be
solved, and `plans` reads and writes the answers. Each imports only the packages before it.
`reading` and `writing` are the public functions: content tells what is read, and a suffix what is
written.
"""

from .reading import read, read_matrices, read_plan
from .writing import write

__all__ = ["read", "read_matrices", "read_plan", "write"]
