// The coordinator's answers, as far as the pages read them. schema/openapi.yaml has them in full.

type State =
  "sieved" | "waiting" | "under_way" | "composite" | "verified" | "probable_prime" | "prime";

interface SearchRange {
  id: number;
  title: string;
  form: string;
  formula: string | null;
  d: string | null;
  m: string | null;
  base: string | null;
  d_name: string;
  d_count: number;
  n_from: number;
  n_to: number;
  state: string;
  candidates: number;
  counts: Record<State, number>;
  sieve_depth: number;
  share_tested: number;
  share_verified: number;
  tested_to: number | null;
  verified_to: number | null;
  seconds_left: number | null;
}

interface RangeProgress extends SearchRange {
  expected: { so_far: number; in_all: number } | null;
}

interface Status {
  registration: "open" | "invitation" | "closed";
  totals: Record<"primes" | "probable_primes" | "tested" | "sieved" | "workers" | "ranges", number>;
  private_primes: boolean;
  forms: { name: string; formula: string }[];
  ranges_by_state: Record<string, number>;
  ranges_by_form: Record<string, number>;
  ranges: SearchRange[];
  next: string | null;
}

interface ValuePage {
  values: string[];
  next: string | null;
  total: number;
}

interface MapRow {
  first_row: number;
  last_row: number;
  d_from: string | null;
  d_to: string | null;
  m_from?: string;
  m_to?: string;
  base_from?: string;
  base_to?: string;
  counts: Record<State, number[]>;
}

interface RangeMap {
  range: number;
  edges: number[];
  rows: MapRow[];
}

interface Prime {
  id: number;
  number: string;
  digits: number;
  state: "reported" | "confirmed";
  verdict: "prime" | "probable-prime";
  method: string | null;
  q: number | null;
  finder: string | null;
  team: string | null;
  imported: boolean;
  found_at: string;
  confirm_method: string | null;
  confirmed_by: "coordinator" | "volunteer" | null;
  confirmer: string | null;
  confirmed_at: string | null;
  range: number | null;
}

interface PrimeDetail extends Prime {
  method_source: string | null;
  confirm_source: string | null;
}

interface PrimePage {
  primes: Prime[];
  next: string | null;
  total: number;
}

interface Candidate {
  number: string;
  digits: number;
  state: State;
  factor: string | null;
  res64: string | null;
  prime: Pick<Prime, "id" | "state" | "verdict"> | null;
  range: number;
}

interface Standing {
  name: string | null;
  credit: number;
  tests: number;
  primes: number;
  probable_primes: number;
}

interface Standings {
  volunteers: (Standing & { team: string | null })[];
  teams: (Standing & { members: number })[];
  next: string | null;
  total: number;
}

interface Throughput {
  period: string;
  step: number;
  points: { time: string; tests: number; factors: number; cost: number }[];
}
