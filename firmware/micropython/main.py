# Written by imuforge.
import gc

import micropython

# Loading takes seconds, and a request that arrives meanwhile may hold a byte 3, which is Ctrl-C.
micropython.kbd_intr(-1)
try:
    gc.threshold(8192)  # collected often, the compiler's garbage leaves the heap in one piece
    import imuforge_app

    imuforge_app.run()
except MemoryError:  # for the firmware itself; it tells of a model that does not fit, and stays
    print("imuforge: out of memory; free some in boot.py")  # noqa: T201
finally:
    gc.threshold(-1)
    micropython.kbd_intr(3)
