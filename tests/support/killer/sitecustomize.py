"""With this folder on PYTHONPATH, a fault strikes as a file is about to be put in place.

KILL_BEFORE is a pattern of files at which the whole run dies. At those of STALL_BEFORE, the job
makes the file STALL_FLAG and waits until that is deleted.
"""

import os
import re
import signal
import sys
import time


def before_rename(event, arguments):
    if event != "os.rename":
        return
    if re.search(os.environ.get("KILL_BEFORE", "^$"), str(arguments[1])):
        os.killpg(0, signal.SIGKILL)
    if re.search(os.environ.get("STALL_BEFORE", "^$"), str(arguments[1])):
        flag, deadline = os.environ["STALL_FLAG"], time.monotonic() + 1800
        with open(flag, "w") as file:
            file.write(str(os.getpid()))
        while os.path.exists(flag) and time.monotonic() < deadline:
            time.sleep(0.05)


sys.addaudithook(before_rename)
