#include "server/trust/conduct.h"

#define FREE_SLIPS 2
#define TESTS_PER_SLIP 100

bool conduct_is_caught(const conduct_t *conduct)
{
    return conduct->offended || conduct->last_fault > conduct->pardoned_to;
}

bool conduct_doubts(const conduct_t *conduct, int64_t result_id, bool has_proof)
{
    bool predates_pardon = result_id <= conduct->pardoned_to;
    if (has_proof)
        return conduct->last_forgery > (predates_pardon ? 0 : conduct->pardoned_to);
    bool had_fault = conduct->first_fault && conduct->first_fault <= conduct->pardoned_to;
    return conduct_is_caught(conduct) || (predates_pardon && had_fault) ||
           result_id <= conduct->offended_to;
}

bool conduct_is_habit(int64_t bad_proofs, int64_t accepted_tests)
{
    return bad_proofs > FREE_SLIPS + accepted_tests / TESTS_PER_SLIP;
}
