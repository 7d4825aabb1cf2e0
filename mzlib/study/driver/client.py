"""`python -I -S client.py ADDRESS COMMAND...` hands the order on standard input to the server.

It stands for the job until that ends, and the job ends with it. COMMAND would run the job in a new
Python, and ends in the config. This file starts in milliseconds, so it imports only built-ins.
"""

import _socket
import marshal
import os
import sys

address, *command = sys.argv[1:]
server = _socket.socket(_socket.AF_UNIX)
# The server's libraries were set to one thread as they loaded.
if os.environ.get("OMP_NUM_THREADS") != "1" or server.connect_ex(f"\0{address}"):
    os.execv(command[0], command)
request = sys.stdin.buffer.read(), command[-1], os.getcwd(), dict(os.environ)  # noqa: PTH109
try:
    server.sendall(marshal.dumps(request))
    status = server.recv(1)
except OSError:
    status = b""
os._exit(status[0] if status else 1)
