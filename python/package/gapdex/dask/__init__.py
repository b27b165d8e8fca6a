"""Building and searching on a Dask cluster.

`build` makes a shard of each partition of a bag or a DataFrame, on the worker that has it.
`ShardedIndex` searches the shards where they lie, and answers exactly as their merge would. The
folder may be on each worker's own disk, or shared. If it is shared, `gapdex.Index` opens it too.
"""

from gapdex.dask._building import build
from gapdex.dask._index import ShardedIndex

__all__ = ["ShardedIndex", "build"]
