"""With this folder on PYTHONPATH, a whole run dies as it is about to put KILL_BEFORE in place."""

import os
import re
import signal
import sys


def kill_before_rename(event, arguments):
    if event == "os.rename" and re.search(os.environ["KILL_BEFORE"], str(arguments[1])):
        os.killpg(0, signal.SIGKILL)


sys.addaudithook(kill_before_rename)
