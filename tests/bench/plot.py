"""A log-log line plot as SVG."""

from math import ceil, floor, log10

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 720, 420, 76, 70, 16, 52
COLOURS = ["#8a8f98", "#c9721c", "#1f6fc4"]


def scale(values, start, end):
    """A function from value to pixel, and the powers of ten that it covers."""
    low, high = log10(min(values)) - 0.05, log10(max(values)) + 0.05
    return (lambda value: round(start + (log10(value) - low) / (high - low) * (end - start), 1),
            [10**power for power in range(ceil(low), floor(high) + 1)])


def text(x, y, words, anchor="middle", more='fill="#444"'):
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {more}>{words}</text>'


def log_log(series, x_title, y_title):
    points = [point for line in series.values() for point in line]
    x_of, x_ticks = scale([x for x, _ in points], LEFT, WIDTH - RIGHT)
    y_of, y_ticks = scale([y for _, y in points], HEIGHT - BOTTOM, TOP)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
             'font-family="sans-serif" font-size="13">',
             f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>',
             text((LEFT + WIDTH - RIGHT) / 2, HEIGHT - 10, x_title),
             text(-(HEIGHT - BOTTOM + TOP) / 2, 18, y_title,
                  more='fill="#444" transform="rotate(-90)"')]
    for tick in x_ticks:
        parts += [f'<path d="M{x_of(tick)} {TOP}V{HEIGHT - BOTTOM}" stroke="#e2e2e2"/>',
                  text(x_of(tick), HEIGHT - BOTTOM + 18, f"{tick:,}")]
    for tick in y_ticks:
        parts += [f'<path d="M{LEFT} {y_of(tick)}H{WIDTH - RIGHT}" stroke="#e2e2e2"/>',
                  text(LEFT - 6, y_of(tick) + 4, f"{tick:,}", "end")]
    for (name, line), colour in zip(series.items(), COLOURS):
        if line:
            path = " ".join(f"{x_of(x)},{y_of(y)}" for x, y in line)
            parts += [f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>',
                      text(x_of(line[-1][0]) + 8, y_of(line[-1][1]) + 4, name, "start",
                           f'fill="{colour}" font-weight="bold"')]
    return "\n".join([*parts, "</svg>\n"])
