"""A forger that retries its hashes, as docs/proofs.md describes, against a real coordinator."""

from math import gcd

import pytest

from players import (Player, add_range, digest, events, packed, primes, res64, value,
                     wait_until_complete, word)

# OEIS A002253. A proof of this depth fits the size that its lease allows.
PRIME, DEPTH, ORDER = "3*2^189+1", 9, 2**65


def root_of_unity(n):
    roots = (pow(x, (n - 1) // ORDER, n) for x in range(2, 100))
    return next(root for root in roots if pow(root, ORDER // 2, n) != 1)


def challenge(state):
    return int.from_bytes(state[:8], "big") | 1 << 63 | 1


def forge(n, salt):
    """A proof that the residue of the prime n is a root of unity. It folds to a true claim."""
    length = -(-(n - 1).bit_length() >> DEPTH)
    parts = [(n - 1) >> (length * i) & ((1 << length) - 1) for i in range(1 << DEPTH)]
    start, error, order = 1, root_of_unity(n), ORDER
    values = [error]
    state = digest(b"curio proof 1: 3^(N-1) mod N\0" + packed(n) + word(salt) + word(DEPTH)
                   + packed(error))
    while half := len(parts) // 2:
        shift = 1 << half * length
        upper = sum(part << length * i for i, part in enumerate(parts[half:]))
        middle, tries = pow(start, shift, n) * pow(3, upper, n) % n, []
        for u in range(2000):
            power = 1 + u * (challenge(digest(state + packed(middle))) - shift)
            tries.append((gcd(power, order), power, middle))
            middle = middle * error % n
        drop, power, middle = max(tries)
        error, order = pow(error, power % order, n), order // drop
        state = digest(state + packed(middle))
        start = pow(start, challenge(state), n) * middle % n
        parts = [low + challenge(state) * high for low, high in zip(parts, parts[half:])]
        values.append(middle)
    assert error == 1
    return b"CURIOPRF" + word(1) + word(DEPTH) + b"".join(map(packed, values))


class Forger(Player):
    def finding(self, n):
        return {"verdict": "composite", "res64": res64(root_of_unity(n))}

    def proof(self, unit, candidate, n):
        return forge(n, unit["lease"])


@pytest.mark.parametrize("options", [[], ["--claim-seconds", 0]], ids=["checked", "certified"])
def test_a_prime_is_not_lost_to_a_root_of_unity_of_large_order(cluster, options):
    server = cluster.server("--proof-digits", 1, "--audit-share", 0, *options)
    add_range(server, form="proth", d=3, n=189)
    forger = Forger(server)
    unit = forger.take()
    assert [value(candidate["number"]) for candidate in unit["candidates"]] == [value(PRIME)]
    forger.work(unit)
    Player(server).drain()
    wait_until_complete(server)
    assert primes(server) == [PRIME] and forger.caught
    assert not events(server, "proof")  # the proof itself was flawless
