"""The libraries that `bin/bench speed` compares with.

Every peer searches on one thread, through its batch call if it has one so that Python costs it nothing, and with the
best of a few settings. Building is not timed.
"""
