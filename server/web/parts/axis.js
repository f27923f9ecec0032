/**
 * About `count` round values between `from` and `to`, both included.
 * @param {number} from
 * @param {number} to
 * @param {number} count
 * @param {number} [least] the smallest step
 */
export function ticks(from, to, count, least = 0) {
  const rough = Math.max((to - from) / count, least);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => decade * factor >= 0.8 * rough) ?? 10);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}
