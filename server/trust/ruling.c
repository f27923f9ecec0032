/* A ruling has three parts. First comes the answer: what the trusted results say by a majority (the
 * authority) or, failing that, the strangers' residue that the ranges' rule accepts. Then each
 * result is held against the answer. What is still missing gives the number's need.
 *
 * Strangers can settle a number, but cannot put anyone in the wrong, so two accounts of one cheat
 * cannot frame an honest third. And nobody's conduct weakens a trusted result, so blame never feeds
 * back into blame. */
#include "server/trust/ruling.h"

#include <assert.h>
#include <string.h>

/* What the Fermat test gives for a prime. */
#define RESIDUE_OF_A_PRIME "0000000000000001"

#define EACH(result, trial)                                                                        \
    for (const testimony_t *(result) = (trial)->results; (result) < (trial)->end; (result)++)

typedef enum {
    SUPPORT_NONE,
    SUPPORT_RULE, /* a match, or `verify none` */
    SUPPORT_PROOF,
} support_t;

typedef struct {
    const evidence_t *evidence;
    const testimony_t *results, *end;
    const testimony_t *authority;
    const testimony_t *answer; /* what settles the number, or would but for a factor */
    ruling_t ruling;
} trial_t;

/* The first result of which `holds` is true; or NULL. */
static const testimony_t *find(const trial_t *trial,
                               bool (*holds)(const trial_t *, const testimony_t *))
{
    EACH (result, trial)
        if (holds(trial, result))
            return result;
    return NULL;
}

/* What one result is -------------------------------------------------------------------------- */

static bool says_composite(const testimony_t *result)
{
    return result->verdict == REPORTED_COMPOSITE;
}

static bool is_bare(const testimony_t *result)
{
    return says_composite(result) && !result->res64[0];
}

/* Withdrawing a confirmation takes it back, but the report that it confirmed is never lost. */
static bool is_report(const testimony_t *result)
{
    return !says_composite(result) && !(result->withdrawn && result->origin == ORIGIN_CONFIRM);
}

static bool stands(const testimony_t *result, bool with_proof)
{
    return !result->withdrawn &&
           (result->trusted || !conduct_doubts(&result->sender, result->id, with_proof));
}

static bool counts(const testimony_t *result)
{
    return stands(result, result->proof_holds);
}

static bool is_suspect(const testimony_t *result)
{
    return result->suspect || is_bare(result) || strcmp(result->res64, RESIDUE_OF_A_PRIME) == 0;
}

bool trust_contradicts(const testimony_t *a, const testimony_t *b)
{
    if (!says_composite(a) || !says_composite(b))
        return says_composite(a) != says_composite(b);
    return !is_bare(a) && !is_bare(b) && strcmp(a->res64, b->res64) != 0;
}

static bool agree(const testimony_t *a, const testimony_t *b)
{
    return !is_bare(a) && !is_bare(b) && !trust_contradicts(a, b);
}

bool trust_is_settled(number_state_t state)
{
    return state == STATE_FACTORED || state == STATE_VERIFIED || state == STATE_PRIME;
}

/* The answer ---------------------------------------------------------------------------------- */

/* A factor ends all talk of a prime. The residues are still weighed, for their credit. */
static bool takes_part(const trial_t *trial, const testimony_t *result)
{
    return says_composite(result) ? counts(result)
                                  : is_report(result) && !trial->evidence->has_factor;
}

static bool has_vote(const trial_t *trial, const testimony_t *result)
{
    return result->trusted && !result->withdrawn && !is_bare(result) && takes_part(trial, result);
}

static bool has_majority(const trial_t *trial, const testimony_t *result)
{
    int lead = 0;
    EACH (other, trial)
        if (has_vote(trial, other))
            lead += agree(result, other) ? 1 : -1;
    return lead > 0;
}

static bool reports_prime(const trial_t *trial, const testimony_t *result)
{
    return !says_composite(result) && takes_part(trial, result);
}

/* A reported prime is struck off only by a second look that set out to prove it. */
static const testimony_t *find_authority(const trial_t *trial)
{
    bool is_reported = find(trial, reports_prime);
    EACH (result, trial)
        if (has_vote(trial, result) && has_majority(trial, result) &&
            !(is_reported && says_composite(result) && result->origin != ORIGIN_CONFIRM))
            return result;
    return NULL;
}

static bool is_disputed(const trial_t *trial)
{
    EACH (result, trial)
        EACH (other, trial)
            if (takes_part(trial, result) && takes_part(trial, other) &&
                trust_contradicts(result, other))
                return true;
    return false;
}

static bool could_match(const testimony_t *result)
{
    return counts(result) && !is_suspect(result) && (!result->late || result->proof_holds);
}

static bool is_matched(const trial_t *trial, const testimony_t *result)
{
    EACH (other, trial)
        if (other->volunteer_id != result->volunteer_id && could_match(other) &&
            agree(result, other))
            return true;
    return false;
}

static support_t support_for(const trial_t *trial, const testimony_t *result)
{
    verify_t verify = trial->evidence->verify;
    if (!says_composite(result) || !counts(result))
        return SUPPORT_NONE;
    if (result->proof_holds)
        return SUPPORT_PROOF;
    if (verify == VERIFY_PROOF || !could_match(result))
        return SUPPORT_NONE;
    bool unopposed = verify == VERIFY_NONE && !trial->ruling.disputed;
    return unopposed || is_matched(trial, result) ? SUPPORT_RULE : SUPPORT_NONE;
}

/* The strangers' residue that has more support than any other. */
static const testimony_t *find_believed(const trial_t *trial)
{
    const testimony_t *best = NULL;
    support_t most = SUPPORT_NONE;
    EACH (result, trial) {
        support_t support = support_for(trial, result);
        if (support > most) {
            best = result;
            most = support;
        }
    }
    EACH (rival, trial)
        if (best && trust_contradicts(rival, best) && support_for(trial, rival) == most)
            return NULL;
    return best;
}

/* The first report, other than `except`, that goes as far as `verdict`. */
static const testimony_t *report_of(const trial_t *trial, reported_verdict_t verdict,
                                    const testimony_t *except)
{
    EACH (result, trial)
        if (result != except && is_report(result) && result->verdict >= verdict)
            return result;
    return NULL;
}

/* A confirmation repeats what another result has found. So the first primality proof of a number
 * that was reported as probable confirms nothing, and needs a second. */
static const testimony_t *find_confirmation(const trial_t *trial)
{
    const testimony_t *best = NULL;
    EACH (result, trial)
        if (result->origin == ORIGIN_CONFIRM && has_vote(trial, result) &&
            !says_composite(result) && report_of(trial, result->verdict, result) &&
            (!best || result->verdict >= best->verdict))
            best = result;
    return best;
}

static void list_as_prime(trial_t *trial)
{
    ruling_t *ruling = &trial->ruling;
    ruling->report = find(trial, reports_prime);
    ruling->confirmation = trial->answer = trial->authority ? find_confirmation(trial) : NULL;
    reported_verdict_t verdict = trial->answer ? trial->answer->verdict : REPORTED_PRIME;
    const testimony_t *earlier = report_of(trial, verdict, trial->answer);
    ruling->shown = earlier && earlier->verdict == verdict ? earlier
                    : trial->answer                        ? trial->answer
                                                           : ruling->report;
}

static void find_answer(trial_t *trial)
{
    trial->authority = find_authority(trial);
    trial->ruling.disputed = !trial->authority && is_disputed(trial);
    if (trial->authority && says_composite(trial->authority))
        trial->answer = trial->authority;
    else if (find(trial, reports_prime))
        list_as_prime(trial);
    else if (!find(trial, has_vote))
        trial->answer = find_believed(trial);
}

/* The findings -------------------------------------------------------------------------------- */

static bool is_refuted(const trial_t *trial, const testimony_t *result)
{
    return (trial->evidence->has_factor && !says_composite(result)) ||
           (trial->authority && trust_contradicts(result, trial->authority));
}

static bool votes_prime(const trial_t *trial, const testimony_t *result)
{
    return has_vote(trial, result) && result->verdict == REPORTED_PRIME;
}

/* For a result that is refuted. A pseudoprime is a probable prime to one honest worker, and
 * composite to another. */
static bool is_excusable(const trial_t *trial, const testimony_t *result)
{
    const testimony_t *authority = trial->authority;
    if (result->verdict == REPORTED_PROBABLE_PRIME)
        return !authority || strcmp(authority->res64, RESIDUE_OF_A_PRIME) == 0;
    return says_composite(result) && strcmp(result->res64, RESIDUE_OF_A_PRIME) == 0 && authority &&
           !says_composite(authority) && !find(trial, votes_prime);
}

/* Whether the trusted result that showed it false was withdrawn only to test the number again, and
 * no other has come yet. */
static bool awaits_retrial(const trial_t *trial, const testimony_t *result)
{
    if (!result->accused || trial->authority || trial->evidence->has_factor)
        return false;
    EACH (accuser, trial)
        if (accuser->trusted && accuser->withdrawn && !accuser->recalled &&
            trust_contradicts(accuser, result))
            return true;
    return false;
}

/* Withdrawing a result neither blames its sender nor lets a liar off. */
static bool is_at_fault(const trial_t *trial, const testimony_t *result)
{
    bool shown_false = is_refuted(trial, result) && !is_excusable(trial, result);
    return (shown_false && (!result->withdrawn || result->accused)) ||
           awaits_retrial(trial, result);
}

static bool shows_work(const testimony_t *result)
{
    return !is_bare(result) && (!result->late || result->proof_holds || result->trusted);
}

static bool is_borne_out(const trial_t *trial, const testimony_t *result)
{
    return trial->answer && agree(result, trial->answer) && shows_work(result) &&
           (counts(result) || trial->authority);
}

static int strength(const testimony_t *result)
{
    return result->withdrawn ? 0 : 1 + result->proof_holds;
}

static bool is_stronger(const testimony_t *a, const testimony_t *b)
{
    return strength(a) == strength(b) ? a < b : strength(a) > strength(b);
}

/* A stranger who says a thing twice need have worked only once. */
static bool is_repeat(const trial_t *trial, const testimony_t *result)
{
    EACH (other, trial)
        if (!result->trusted && !other->trusted && other->volunteer_id == result->volunteer_id &&
            is_stronger(other, result) && is_borne_out(trial, other))
            return true;
    return false;
}

static bool has_proof_to_check(const testimony_t *result)
{
    return result->awaits_proof && stands(result, true);
}

static bool may_yet_count(const trial_t *trial, const testimony_t *result)
{
    return has_proof_to_check(result) ||
           (!trial->evidence->has_factor && takes_part(trial, result) && shows_work(result));
}

static result_state_t state_of_result(const trial_t *trial, const testimony_t *result)
{
    if (is_refuted(trial, result))
        return result->withdrawn && !result->accused ? RESULT_VOID : RESULT_WRONG;
    if (is_borne_out(trial, result))
        return is_repeat(trial, result) ? RESULT_VOID : RESULT_ACCEPTED;
    return may_yet_count(trial, result) ? RESULT_PENDING : RESULT_VOID;
}

/* The need ------------------------------------------------------------------------------------ */

static bool wants_proof_checked(const trial_t *trial, const testimony_t *result)
{
    return has_proof_to_check(result) && state_of_result(trial, result) == RESULT_PENDING;
}

static need_t need_after_answer(const trial_t *trial)
{
    if (trial->authority)
        return NEED_NONE;
    if (trial->ruling.disputed)
        return NEED_REFEREE;
    return trial->evidence->picked_for_audit ? NEED_AUDIT : NEED_NONE;
}

static need_t need_before_answer(const trial_t *trial)
{
    size_t taking_part = 0, suspects = 0;
    EACH (result, trial) {
        taking_part += takes_part(trial, result);
        suspects += takes_part(trial, result) && is_suspect(result);
    }
    if (taking_part == 0)
        return NEED_TEST;
    bool in_doubt = trial->ruling.disputed || suspects > 0;
    bool beyond_strangers = find(trial, has_vote) || suspects > 1;
    EACH (result, trial) /* two residues that are each supported */
        beyond_strangers |= support_for(trial, result) != SUPPORT_NONE;
    return beyond_strangers || (in_doubt && trial->evidence->is_small) ? NEED_REFEREE : NEED_CHECK;
}

static need_t find_need(const trial_t *trial)
{
    if (trial->ruling.report)
        return trial->answer ? NEED_NONE : NEED_CONFIRM;
    if (find(trial, wants_proof_checked))
        return NEED_FOLD;
    if (trial->evidence->has_factor)
        return NEED_NONE;
    return trial->answer ? need_after_answer(trial) : need_before_answer(trial);
}

static number_state_t find_state(const trial_t *trial)
{
    if (trial->evidence->has_factor)
        return STATE_FACTORED;
    if (trial->answer)
        return trial->ruling.report ? STATE_PRIME : STATE_VERIFIED;
    if (trial->evidence->keeps_failing)
        return STATE_ASIDE;
    if (trial->ruling.report)
        return STATE_REPORTED;
    return trial->ruling.need == NEED_TEST ? STATE_WAITING : STATE_COMPOSITE;
}

/* As after the rule is made stricter. Whoever tested the number may then test it again. */
static bool lacks_only_a_proof(const trial_t *trial)
{
    EACH (result, trial)
        if (result->owed_proof && takes_part(trial, result))
            return false;
    return trial->evidence->verify == VERIFY_PROOF && !trial->answer;
}

static int64_t find_tester(const trial_t *trial)
{
    if (lacks_only_a_proof(trial))
        return 0;
    int64_t tester = 0;
    EACH (result, trial)
        if (takes_part(trial, result) && result->volunteer_id > tester)
            tester = result->volunteer_id;
    return tester;
}

ruling_t trust_rule(const evidence_t *evidence, finding_t *findings)
{
    trial_t trial = {evidence, evidence->results, .end = evidence->results + evidence->count};
    ruling_t *ruling = &trial.ruling;
    find_answer(&trial);
    EACH (result, &trial)
        *findings++ = (finding_t){state_of_result(&trial, result), is_at_fault(&trial, result)};
    ruling->authority = trial.authority;
    ruling->disputed |= trial.answer && find(&trial, awaits_retrial);
    ruling->need = evidence->keeps_failing ? NEED_NONE : find_need(&trial);
    ruling->state = find_state(&trial);
    ruling->res64 = ruling->state == STATE_VERIFIED ? trial.answer->res64 : "";
    ruling->disputed = ruling->disputed && !evidence->has_factor;
    if (ruling->need == NEED_CHECK || ruling->need == NEED_AUDIT)
        ruling->tested_by = find_tester(&trial);
    assert(ruling->state != STATE_TESTING && ruling->need != NEED_CLAIM);
    assert(ruling->state != STATE_PRIME || (ruling->shown && ruling->confirmation));
    assert(ruling->need != NEED_NONE || trust_is_settled(ruling->state) || evidence->keeps_failing);
    return *ruling;
}
