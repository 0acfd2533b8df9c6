"""Frames of imuforge's serial protocol: 0, COBS(type, sequence number, payload, CRC-32), 0."""

from array import array

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Write = Callable[[bytearray, int], object]

HEADER_SIZE = const(3)
CRC_SIZE = const(4)

# The longest request is then 250 bytes on the line. An ESP32 keeps 259 while it is busy, and its UART drops the rest.
MAX_PAYLOAD = const(240)

_LONGEST = const(HEADER_SIZE + MAX_PAYLOAD + CRC_SIZE)
_FULL_BLOCK = const(255)


def _crc_table() -> "tuple[array[int], array[int]]":
    lows, highs = array("H", range(256)), array("H", range(256))
    for byte in range(256):
        crc = byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xEDB88320 if crc & 1 else 0)
        lows[byte], highs[byte] = crc & 0xFFFF, crc >> 16
    return lows, highs


_LOWS, _HIGHS = _crc_table()


def append_crc(body: bytearray, size: int) -> None:
    """zlib's CRC-32, in halves: binascii.crc32 would allocate an integer of over 30 bits for each sample streamed."""
    lows, highs = _LOWS, _HIGHS
    low = high = 0xFFFF
    for at in range(size):
        entry = (low ^ body[at]) & 0xFF
        low = (low >> 8 | (high & 0xFF) << 8) ^ lows[entry]
        high = high >> 8 ^ highs[entry]
    put16(body, size, ~low)
    put16(body, size + 2, ~high)


def put16(body: bytearray, at: int, value: int) -> None:
    body[at] = value & 0xFF
    body[at + 1] = value >> 8 & 0xFF


class Frames:
    """`write(buffer, size)` sends the first bytes of a buffer, as a MicroPython stream's `write` does."""

    def __init__(self, write: "Write") -> None:
        self.body = bytearray(_LONGEST)
        self._write = write
        self._encoded = bytearray()
        self._size = self._block_left = 0
        self._zero_pending = False

    def receive(self, byte: int) -> int:
        """Takes one byte. If it ends a sound frame, returns the size of the header and payload in `body`; else 0."""
        if not byte:
            return self._end()
        if self._block_left:
            self._block_left -= 1
        else:
            zero_pending = self._zero_pending
            self._block_left, self._zero_pending = byte - 1, byte < _FULL_BLOCK
            if not zero_pending:
                return 0
            byte = 0
        size = self._size
        if size < _LONGEST:
            self.body[size] = byte
        if size <= _LONGEST:  # one more than fits marks a frame that is too long
            self._size = size + 1
        return 0

    def _end(self) -> int:
        end, whole = self._size, not self._block_left
        self._size = self._block_left = 0
        self._zero_pending = False
        if not (whole and HEADER_SIZE + CRC_SIZE <= end <= _LONGEST):
            return 0
        size = end - CRC_SIZE
        received = self.body[size:end]
        append_crc(self.body, size)
        return size if self.body[size:end] == received else 0

    def send(self, body: bytearray) -> None:
        """Sends a header and payload that are followed by room for the CRC. Only the longest so far allocates."""
        size = len(body)
        append_crc(body, size - CRC_SIZE)
        room = size + size // 254 + 3
        if len(self._encoded) < room:
            self._encoded = bytearray(room)
        encoded = self._encoded  # its first byte stays 0, which parts the frame from any text before it
        block, end = 1, 2
        for byte in body:
            if byte:
                encoded[end] = byte
                end += 1
            if not byte or end - block == _FULL_BLOCK:
                encoded[block] = end - block
                block = end
                end += 1
        encoded[block] = end - block
        encoded[end] = 0
        self._write(encoded, end + 1)
