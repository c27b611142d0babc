"""How a server with a small heap copes with more data: search time, loading, restarts, disk and splits.

Start at `parts`, which says what is measured and against which targets.
"""
