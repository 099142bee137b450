"""Keeps replacing a large set of small objects. The argument is the number of replacements."""

import sys

LIVE = 250_000
kept = [None] * LIVE
for number in range(int(sys.argv[1])):
    kept[number * 7919 % LIVE] = (number * 1000, str(number))
