"""The worked example of docs/transform.md: each row follows from those above it."""

import re
from math import ceil, sqrt

from harness import ROOT

EXAMPLE = (ROOT / "docs/transform.md").read_text().split("## An example")[1]
ROWS = {name: [float(cell) for cell in cells.split("|")]
        for name, cells in re.findall(r"^\| (\w+) \|[^|]+\|([-\d. |]+)\|$", EXAMPLE, re.M)}


def figures(sentence):
    """The numbers that the page has in the places of #."""
    pattern = r"\s+".join(map(re.escape, sentence.split())).replace(r"\#", r"(\d+(?:\.\d+)?)")
    return [float(text) if "." in text else int(text)
            for text in re.search(pattern, EXAMPLE).groups()]


def shown(values):
    return [float(f"{value:.7g}") for value in values]


def row(name, values):
    assert ROWS[name] == shown(values), name
    return ROWS[name]


def carry(words):
    """The balanced words, and what is carried out of the top."""
    balanced, out = [], 0
    for word, radix in zip(words, [100, 100, 100, 10]):
        total = word + out
        out = round(total / radix)
        balanced.append(total - out * radix)
    return balanced, out


def test_the_example_is_right():
    n, = figures("10^7 - 8·10^3 + 1 = # and")
    x, = figures("held as #.")
    r, s = figures("r = # and s = #.")
    assert n == 10**7 - 8 * 10**3 + 1
    assert [r, s] == shown((8 + sign * sqrt(8**2 - 4 * 10)) / (2 * sqrt(10)) for sign in (1, -1))

    start = [int(digit) for digit in row("start", (ceil(7 * j / 4) for j in range(4)))]
    digits = figures("#, #, # and #, balanced")
    assert digits == [x // 10**digit % 100 for digit in start]
    words = row("words", carry(digits)[0])
    weights = row("weights", (10**(start[j] - 7 * j / 4) for j in range(4)))
    a = row("a", (words[j] * weights[j] for j in range(4)))
    p = row("p", [sqrt(r), -sqrt(r), sqrt(s), -sqrt(s)])
    v = row("v", (sum(a[j] * point**j for j in range(4)) for point in p))
    q = row("q", (v[j]**2 * sqrt(10) / p[j]**2 for j in range(4)))
    h = row("h", [(q[0] + q[1]) / 2, (q[0] - q[1]) / (2 * p[0]),
                  (q[2] + q[3]) / 2, (q[2] - q[3]) / (2 * p[2])])
    c = row("c", (top / (r - s) for top in [r * h[2] - s * h[0], r * h[3] - s * h[1],
                                            h[0] - h[2], h[1] - h[3]]))
    near = row("unweighted", (c[j] / weights[j] for j in range(4)))
    rounded = row("rounded", map(round, near))
    assert figures("at most #") == [round(max(abs(near[j] - rounded[j]) for j in range(4)), 3)]

    carried, out = carry(rounded)
    row("carried", carried)
    assert figures("# is carried out") == [out]
    times, = figures("10^7 is #·10^2 - 1")
    assert (10**7 - (times * 10**2 - 1)) % n == 0
    wrapped = row("wrapped", [carried[0] - out, carried[1] + times * out, *carried[2:]])
    result = sum(int(word) * 10**digit
                 for word, digit in zip(row("result", carry(wrapped)[0]), start))
    assert result * 10**3 % n == x * x % n
    assert figures("make #. As a check, #·10^3 and #² are both # mod N") == [
        result, result, x, x * x % n]
