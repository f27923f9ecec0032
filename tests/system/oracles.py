"""What the tests of `curio test` share: running it on many numbers, and asking PARI/GP."""

from functools import lru_cache

from harness import curio, json_lines, run

# Expressions for one process, well inside the limit on a command line.
BATCH = 2000

# Seconds for one process of the long forms.
PATIENCE = 3600


def results(expressions, method="auto", *options, **params):
    """The JSON result for each expression."""
    expressions = [str(expression) for expression in expressions]
    flags = [f"--param={name}={value}" for name, value in params.items() if value is not None]
    found = []
    for start in range(0, len(expressions), BATCH):
        done = curio("test", "--json", "--method", method, *flags, *options, "--",
                     *expressions[start:start + BATCH], timeout=PATIENCE)
        found += json_lines(done.stdout)
    assert len(found) == len(expressions)
    return found


def result(expression, method="auto", *options, **params):
    return results([expression], method, *options, **params)[0]


def gp(lines):
    """PARI/GP's value for each line, as text."""
    done = run("gp", "-q", "-f", "-s", "64M", input="\n".join(lines) + "\n", timeout=PATIENCE)
    answers = done.stdout.splitlines()
    assert len(answers) == len(lines)
    return answers


def are_prime(expressions):
    """By isprime, or by the Baillie-PSW test past 150 digits, where a proof takes too long."""
    lines = [f"N = {text}; if(N < 10^150, isprime(N), ispseudoprime(N))" for text in expressions]
    return [answer == "1" for answer in gp(lines)]


@lru_cache
def kernels():
    """The names that --kernel accepts on this machine."""
    return [name for name in ("avx512", "avx2", "neon", "generic", "gmp")
            if curio("test", "--kernel", name, "2", status=None).returncode == 0]


def hex_words(values):
    return [f"{value % 2**64:016X}" for value in values]


def nines(d, n, m):
    return f"10^{2 * n + m}-{d}*10^{n}-1"


def zeros(d, n, m):
    return f"10^{2 * n + m - 1}+{d}*10^{n}+1"


def trinomial(A, B, b, n, c=-1):
    return f"{A}*{b}^{2 * n}{B:+}*{b}^{n}{c:+}"


def linear(k, b, n, c):
    return f"{k}*{b}^{n}{c:+}"
