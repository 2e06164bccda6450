"""Short sorted lists."""


cdef inline int insert_sorted(
    int* nodes, double* keys, int count, int width, int node, double key
) noexcept nogil:
    """Insert into a sorted list whose last entry falls off if it is full. Return the new count."""
    cdef int place = min(count, width - 1)
    while place and keys[place - 1] > key:
        nodes[place], keys[place] = nodes[place - 1], keys[place - 1]
        place -= 1
    nodes[place], keys[place] = node, key
    return min(count + 1, width)
