"""Say why a run failed when the fault is not in the user's files."""

import errno
import os

from data_contracts.issues import Issue

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def explain_failure(error: BaseException) -> Issue:
    if getattr(error, "errno", None) in _NO_ROOM or any(os.strerror(code) in str(error) for code in _NO_ROOM):
        return Issue("The disk is full: there is no space to write the new results. Free some and run again.")
    if isinstance(error, OSError):
        return Issue(f"{error.strerror or error}{f': {error.filename}' if error.filename else ''}.")
    if isinstance(error, MemoryError):
        return Issue("The machine ran out of memory.")
    return Issue(f"{type(error).__name__}: {str(error).strip()[:1000]} (Set FLEETCOST_DEBUG=1 to see where.)")
