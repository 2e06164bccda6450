"""The formats of an instance.

`loading` picks the readers. Each gives a `source.Source`, which the caller's options then make an
instance, or a `matrix.Matrix`, as `grid`, `large`, `pairs` and `routers` do. `sites` joins two
tables of nodes, and `matrices` joins matrices to the nodes that `aligning` finds for them.
"""
