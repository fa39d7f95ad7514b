"""The kernel's random numbers in plain Python."""

import numpy as np

WORD = 2**64 - 1


def fold(key, word):
    z = (key + word + 0x9E3779B97F4A7C15) & WORD
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & WORD
    z = (z ^ z >> 27) * 0x94D049BB133111EB & WORD
    return z ^ z >> 31


class Stream:
    """numpy's own SFC64, opened as the kernel opens it."""

    def __init__(self, first, second, third):
        a = fold(0, first)
        b = fold(a, second)
        self.bits = np.random.SFC64()
        words = np.array([a, b, fold(b, third), 1], np.uint64)
        self.bits.state = self.bits.state | {"state": {"state": words}}
        self.bits.random_raw(12)

    def word(self):
        return int(self.bits.random_raw())

    def unit(self):
        return (self.word() >> 11) / 2**53

    def scale(self, bits, size):
        while bits * size % 2**32 < 2**32 % size:
            bits = self.word() >> 32
        return bits * size >> 32


class PickQueue:
    def __init__(self, stream, k):
        key = stream.word()
        self.streams = [Stream(key, i, 1) for i in range(4)]
        self.k, self.size, self.batch = k, 0, []

    def refill(self, size, count):
        """A pick is a rank and a position. A biased one is None."""
        self.size, self.batch, outcomes = size, [], size * self.k
        while len(self.batch) < count:
            words = [stream.word() for stream in self.streams]
            for bits in [word % 2**32 for word in words] + [word >> 32 for word in words]:
                outcome, rest = divmod(bits * outcomes, 2**32)
                self.batch.append(divmod(outcome, self.k) if rest >= 2**32 % outcomes else None)
        return self.batch

    def take(self, listed, stride=1):
        """Takes a uniform item off the list, and returns it with a position."""
        while True:
            if not self.batch or len(listed) > self.size:
                wanted = min(len(listed) // 2, 120 + len(listed) // 128)
                count = min(512, wanted // 8 * 8 + 8)
                self.refill(len(listed) + stride * (3 + count // 7), count)
            pick = self.batch.pop(0)
            if pick and pick[0] < len(listed):
                item, listed[pick[0]] = listed[pick[0]], listed[-1]
                listed.pop()
                return item, pick[1]
