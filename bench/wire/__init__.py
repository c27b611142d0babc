"""What a client sees: real servers on loopback, with the same data and callers, and every answer checked.

Start at `scenarios`, which says what is measured and against which targets.
"""
