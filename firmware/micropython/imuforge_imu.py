# Drives any I2C sensor that imuforge_parts.py describes. It is the twin of imu.c, and gives the same counts.
#
# Each of PARTS has:
#   route        a TCA9548A's address, or 0, and the byte that opens the way to the part
#   wake, setup  writes before and after its ID is read: (register, value, milliseconds to wait)
#   start        code of its own, run before the set-up; it may return a function that rewrites each sample's bytes
#   settle_ms    from the set-up to a sound sample
#   check        a setting that it forgets when it loses power: (register, value)
#   bursts       read one after another into one buffer: (register, size)
#   outputs      (sensor of the frame, shift, (high byte, low byte, gain) for each axis): word * gain / 2**shift
#   sources      for each of those sensors, what a calibration knows it by, as imu_source in imu.h
import time

from imuforge_parts import MULTIPLEXERS, PARTS, SENSORS

OK, ABSENT, BUS_ERROR = 1, 2, 3

_NO_ANSWER = (5, 19)  # EIO and ENODEV; a stuck bus is ETIMEDOUT, whose number depends on the port
_POWER_UP_MS = 110  # the parts may have got their power just now, and an MPU-6050 can take 100 ms to answer


class Imu:
    def __init__(self, i2c):
        self.sources = [None] * SENSORS  # of each sensor of the frame, while it runs
        self._i2c = i2c
        self._byte = bytearray(1)  # in RAM, where an nRF's DMA can reach it
        self._fitted = ()
        self._multiplexer = self._channels = 0
        self._powered_up = False

    def start(self):
        """Finds the sensors and sets their range and rate, and returns when they have a sample to give."""
        if not self._powered_up:
            time.sleep_ms(_POWER_UP_MS)
            self._powered_up = True
        self._fitted = ()
        self.sources[:] = [None] * SENSORS
        try:
            found = self._find()
            if not found:
                return ABSENT
            self._fitted = [self._set_up(part, outputs) for part, outputs in found]
        except OSError:
            return BUS_ERROR
        except ImportError:  # a part needs a module that this MicroPython lacks
            return ABSENT
        for part, outputs in found:
            for output in outputs:
                self.sources[output[0]] = part["sources"][output[0]]
        time.sleep_ms(max(part["settle_ms"] for part, _ in found))
        return OK

    def read(self, frame):
        """Takes the newest sample into `frame`, and allocates nothing."""
        i2c = self._i2c
        try:
            for route, address, bursts, check, correct, data, axes in self._fitted:
                self._reach(route)
                for register, view in bursts:
                    i2c.readfrom_mem_into(address, register, view)
                # Asked after the data, so that a part which restarted at any time before is noticed.
                if self._register(address, check[0]) != check[1]:
                    return BUS_ERROR
                if correct:
                    correct(data)
                # Rounds half to even. The gain keeps every sum within 2**30, and so a small int.
                for channel, high, low, gain, shift, under_half in axes:
                    value = (((data[high] << 8 | data[low]) ^ 0x8000) - 0x8000) * gain
                    value = (value + under_half + (value >> shift & 1)) >> shift
                    frame[channel] = 32767 if value > 32767 else -32768 if value < -32768 else value
        except OSError:
            return BUS_ERROR
        return OK if self._fitted else ABSENT

    def _find(self):
        """Gives each sensor of the frame to the first part that has it and answers. None if one is left over."""
        # A reset of the processor leaves the multiplexers as they were. One that the frame does not need may be absent.
        self._multiplexer = self._channels = 0
        for address in MULTIPLEXERS:
            _unless_absent(self._switch, address, 0)
        found, given = [], []
        for part in PARTS:
            outputs = [output for output in part["outputs"] if output[0] not in given]
            if outputs and _unless_absent(self._identify, part):
                found.append((part, outputs))
                given += [output[0] for output in outputs]
        return found if len(given) == SENSORS else None

    def _identify(self, part):
        self._reach(part["route"])
        self._write(part["address"], part.get("wake", ()))
        return self._register(part["address"], part["id_register"]) in part["ids"]

    def _set_up(self, part, outputs):
        """Returns all that `read` needs of the part, with its buffers made."""
        address, check = part["address"], part["check"]
        self._reach(part["route"])
        correct = part["start"](self._i2c, address) if "start" in part else None
        self._write(address, part["setup"])
        if self._register(address, check[0]) != check[1]:
            raise OSError("the settings did not take")

        data = bytearray(sum(size for _, size in part["bursts"]))
        bursts, axes, at = [], [], 0
        for register, size in part["bursts"]:
            bursts.append((register, memoryview(data)[at : at + size]))
            at += size
        for sensor, shift, words in outputs:
            for axis in range(3):
                high, low, gain = words[axis]
                axes.append((3 * sensor + axis, high, low, gain, shift, (1 << shift - 1) - 1))
        return part["route"], address, bursts, check, correct, data, axes

    def _reach(self, route):
        """Leaves open no channel but the part's own, since another may hide a part with the same address."""
        multiplexer, channels = route
        if self._multiplexer and self._multiplexer != multiplexer:
            self._switch(self._multiplexer, 0)
        if self._channels != channels:
            self._switch(multiplexer, channels)

    def _switch(self, multiplexer, channels):
        self._byte[0] = channels
        if self._i2c.writeto(multiplexer, self._byte) == 0:  # it counts the bytes acknowledged
            raise OSError(_NO_ANSWER[0])
        self._multiplexer = multiplexer if channels else 0
        self._channels = channels

    def _register(self, address, register):
        self._i2c.readfrom_mem_into(address, register, self._byte)
        return self._byte[0]

    def _write(self, address, writes):
        for register, value, wait_ms in writes:
            self._byte[0] = value
            self._i2c.writeto_mem(address, register, self._byte)
            time.sleep_ms(wait_ms)


def _unless_absent(function, *arguments):
    try:
        return function(*arguments)
    except OSError as error:
        if error.args[0] not in _NO_ANSWER:
            raise
        return None
