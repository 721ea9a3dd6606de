"""matplotlib draws in one thread at a time, and a server has several."""

import threading

drawing = threading.Lock()
