// The answers of the operator's routes, as far as the page reads them.

interface WaitingCause {
  stalled: boolean;
  text: string;
  remedy: string | null;
}

interface OperatorRange {
  id: number;
  title: string;
  range: string | null;
  state: string;
  fraction: number;
  waiting: WaitingCause[];
  verify: string;
  priority: number;
  stop_at_prime: boolean;
  private_primes: boolean;
}

interface OperatorWorker {
  id: number;
  trusted: boolean;
  revoked: boolean;
}

interface OperatorVolunteer {
  id: number;
  name: string;
  hidden: boolean;
  caught: string | null;
}

interface OperatorVersion {
  version: string;
  workers: number;
  blocked: boolean;
}

interface TroubleResult {
  id: number;
  verdict: string;
  res64: string | null;
  state: string;
  volunteer: string | null;
  version: string;
}

interface TroubleNumber {
  id: number;
  number: string;
  state: string;
  disputed: boolean;
  failures: number;
  results: TroubleResult[];
}

interface TroubleStretch {
  id: number;
  range_id: number;
  n_lo: number;
  p_from: string;
  p_to: string;
  failures: number;
}
