/* The rules of belief, over every short history in every order.
 *
 * A history is played as the coordinator plays it: each event changes a fact, the number is ruled
 * on, the senders' conduct follows from the findings, and the number is ruled on again if that
 * changed anything. The expected values come from the world in which the history takes place, where
 * the truth about the number, and who is honest, are known. */
#include "common/base/memory.h"
#include "server/trust/ruling.h"
#include "tests/unit/unit.h"

#include <string.h>

#define TRUE_RESIDUE "00000000000000AA"
#define FALSE_RESIDUE "00000000000000BB"
#define ONE "0000000000000001"

#define HISTORY 4  /* events */
#define RECOVERY 4 /* results after them */
#define MOST_EVENTS (HISTORY + RECOVERY)

/* Two honest strangers, a liar and its twin, and two trusted machines. 0 is an import. */
enum {
    IMPORTER,
    ANN,
    BOB,
    LIAR,
    TWIN,
    SOUND,
    FAULTY,
    PEOPLE,
};

typedef enum {
    WORLD_PRIME,
    WORLD_COMPOSITE,
    WORLD_PSEUDOPRIME, /* composite, with the residue of a prime */
    WORLDS,
} world_t;

typedef enum {
    SEND,
    FIND_FACTOR,
    WITHDRAW, /* all that `who` has sent */
    RETEST,   /* withdraws everyone's */
    TRUST,    /* the operator vouches for all that `who` has sent */
    OFFEND,   /* `who` is caught on another number */
    PARDON,
} action_t;

typedef struct {
    action_t action;
    int who;
    bool is_false; /* no honest, working machine sends it */
    testimony_t said;
} move_t;

typedef struct {
    world_t world;
    evidence_t evidence;
    testimony_t results[MOST_EVENTS];
    const move_t *moves[MOST_EVENTS]; /* that sent them */
    conduct_t conduct[PEOPLE];
    finding_t findings[MOST_EVENTS];
    ruling_t ruling;
} game_t;

#define SAYS(...) .said = {__VA_ARGS__}
#define COMPOSITE(residue) .verdict = REPORTED_COMPOSITE, .res64 = residue
#define PRIME .verdict = REPORTED_PRIME, .res64 = ONE
#define PROBABLE .verdict = REPORTED_PROBABLE_PRIME, .res64 = ONE
#define TRUSTED .trusted = true
#define CONFIRMS .trusted = true, .origin = ORIGIN_CONFIRM

// clang-format off
#define IN_EVERY_WORLD                                                                             \
    {SEND, LIAR, true, SAYS(COMPOSITE(FALSE_RESIDUE))},                                            \
    {SEND, LIAR, true, SAYS(COMPOSITE(FALSE_RESIDUE), .owed_proof = true, .awaits_proof = true)},  \
    {SEND, TWIN, true, SAYS(COMPOSITE(FALSE_RESIDUE))},                                            \
    {SEND, LIAR, true, SAYS(COMPOSITE(""))},                                                       \
    {SEND, FAULTY, true, SAYS(COMPOSITE(FALSE_RESIDUE), TRUSTED)},                                 \
    {SEND, FAULTY, true, SAYS(COMPOSITE(FALSE_RESIDUE), CONFIRMS)},                                \
    {WITHDRAW, ANN}, {WITHDRAW, LIAR}, {WITHDRAW, SOUND}, {WITHDRAW, FAULTY},                      \
    {RETEST}, {TRUST, ANN}, {OFFEND, LIAR}, {PARDON, LIAR}, {PARDON, ANN}

static const move_t for_a_prime[] = {
    IN_EVERY_WORLD,
    {SEND, ANN, SAYS(PRIME)},
    {SEND, BOB, SAYS(PROBABLE)},
    {SEND, IMPORTER, SAYS(PROBABLE, .origin = ORIGIN_IMPORT)},
    {SEND, LIAR, SAYS(PRIME, .late = true)},
    {SEND, LIAR, true, SAYS(COMPOSITE(ONE))},
    {SEND, LIAR, true, SAYS(COMPOSITE(FALSE_RESIDUE), .proof_holds = true)}, /* a forgery */
    {SEND, SOUND, SAYS(PRIME, TRUSTED)},
    {SEND, SOUND, SAYS(PRIME, CONFIRMS)},
};

static const move_t for_a_composite[] = {
    IN_EVERY_WORLD,
    {SEND, ANN, SAYS(COMPOSITE(TRUE_RESIDUE))},
    {SEND, ANN, SAYS(COMPOSITE(TRUE_RESIDUE), .proof_holds = true)},
    {SEND, BOB, SAYS(COMPOSITE(TRUE_RESIDUE))},
    {SEND, BOB, SAYS(COMPOSITE(TRUE_RESIDUE), .suspect = true)},
    {SEND, IMPORTER, SAYS(COMPOSITE(TRUE_RESIDUE), .origin = ORIGIN_IMPORT)},
    {SEND, LIAR, SAYS(COMPOSITE(TRUE_RESIDUE), .late = true)}, /* a copy */
    {SEND, LIAR, true, SAYS(PRIME)},
    {SEND, SOUND, SAYS(COMPOSITE(TRUE_RESIDUE), TRUSTED)},
    {SEND, SOUND, SAYS(COMPOSITE(TRUE_RESIDUE), CONFIRMS)},
    {SEND, FAULTY, true, SAYS(PRIME, CONFIRMS)},
    {FIND_FACTOR},
};

static const move_t for_a_pseudoprime[] = {
    IN_EVERY_WORLD,
    {SEND, ANN, SAYS(PROBABLE)},
    {SEND, BOB, SAYS(COMPOSITE(ONE))},
    {SEND, SOUND, SAYS(COMPOSITE(ONE), TRUSTED)},
    {SEND, SOUND, SAYS(COMPOSITE(ONE), CONFIRMS)},
    {FIND_FACTOR},
};

static const struct {
    const move_t *moves;
    size_t count;
    move_t sound_answer;
} worlds[WORLDS] = {
    {for_a_prime, COUNT_OF(for_a_prime), {SEND, SOUND, SAYS(PRIME, TRUSTED)}},
    {for_a_composite, COUNT_OF(for_a_composite), {SEND, SOUND, SAYS(COMPOSITE(TRUE_RESIDUE), TRUSTED)}},
    {for_a_pseudoprime, COUNT_OF(for_a_pseudoprime), {SEND, SOUND, SAYS(COMPOSITE(ONE), TRUSTED)}},
};
// clang-format on

/* The history that is being checked, for the message of a failure. */
static struct {
    world_t world;
    verify_t verify;
    size_t length, moves[MOST_EVENTS];
    size_t count, reached[STATE_ASIDE + 1], blamed, cleared;
} run;

static void fail_with_history(const char *claim, int line)
{
    print_error("line %d: not true that %s\nworld %d, verify %d, moves", line, claim, run.world,
                run.verify);
    for (size_t i = 0; i < run.length; i++)
        print_error(" %zu", run.moves[i]);
    print_error("\n");
    fail();
}

#define HOLDS(claim) ((claim) ? (void)0 : fail_with_history(#claim, __LINE__))
#define EACH(i, game) for (size_t i = 0; (i) < (game)->evidence.count; (i)++)

/* Playing ------------------------------------------------------------------------------------- */

static void rule_once(game_t *game)
{
    game->evidence.results = game->results;
    EACH (i, game)
        game->results[i].sender = game->conduct[game->results[i].volunteer_id];
    game->ruling = trust_rule(&game->evidence, game->findings);
}

/* Returns whether anyone's changed. */
static bool recount_faults(game_t *game)
{
    conduct_t counted[PEOPLE] = {0};
    EACH (i, game) {
        testimony_t *result = &game->results[i];
        conduct_t *conduct = &counted[result->volunteer_id];
        result->accused = result->withdrawn && game->findings[i].at_fault;
        if (!game->findings[i].at_fault || result->trusted)
            continue;
        conduct->first_fault = conduct->first_fault ? conduct->first_fault : result->id;
        conduct->last_fault = result->id;
        conduct->last_forgery = result->proof_holds ? result->id : conduct->last_forgery;
    }
    bool changed = false;
    for (int who = ANN; who < PEOPLE; who++) {
        conduct_t *conduct = &game->conduct[who], *now = &counted[who];
        changed |= conduct->first_fault != now->first_fault ||
                   conduct->last_fault != now->last_fault ||
                   conduct->last_forgery != now->last_forgery;
        conduct->first_fault = now->first_fault;
        conduct->last_fault = now->last_fault;
        conduct->last_forgery = now->last_forgery;
    }
    return changed;
}

static void rule(game_t *game)
{
    rule_once(game);
    if (!recount_faults(game))
        return;
    rule_once(game);
    HOLDS(!recount_faults(game)); /* blame does not feed on blame */
}

static void send(game_t *game, const move_t *move)
{
    size_t place = game->evidence.count++;
    game->moves[place] = move;
    game->results[place] = move->said;
    game->results[place].id = (int64_t)place + 1;
    game->results[place].volunteer_id = move->who;
}

static void play(game_t *game, const move_t *move)
{
    conduct_t *conduct = &game->conduct[move->who];
    if (move->action == SEND)
        send(game, move);
    game->evidence.has_factor |= move->action == FIND_FACTOR;
    conduct->offended |= move->action == OFFEND;
    if (move->action == PARDON && conduct_is_caught(conduct)) {
        conduct->pardoned_to = (int64_t)game->evidence.count;
        conduct->offended_to = conduct->offended ? conduct->pardoned_to : conduct->offended_to;
        conduct->offended = false;
    }
    EACH (i, game) {
        testimony_t *result = &game->results[i];
        bool is_theirs = result->volunteer_id == move->who;
        result->trusted |= move->action == TRUST && is_theirs && !result->withdrawn;
        result->recalled |= move->action == WITHDRAW && is_theirs;
        result->withdrawn |= result->recalled || move->action == RETEST;
        result->accused = result->withdrawn && game->findings[i].at_fault;
    }
    rule(game);
}

/* Comparing ----------------------------------------------------------------------------------- */

static bool says_prime(const testimony_t *result)
{
    return result->verdict != REPORTED_COMPOSITE;
}

static int credit_of(const game_t *game, int64_t who, bool withdrawn_too)
{
    int credit = 0;
    EACH (i, game)
        credit += game->results[i].volunteer_id == who &&
                  game->findings[i].state == RESULT_ACCEPTED &&
                  (withdrawn_too || !game->results[i].withdrawn);
    return credit;
}

static void check_same_number(const ruling_t *a, const ruling_t *b)
{
    HOLDS(a->state == b->state && a->disputed == b->disputed && strcmp(a->res64, b->res64) == 0);
    HOLDS(!a->report == !b->report && !a->confirmation == !b->confirmation);
    HOLDS(!a->confirmation || a->shown->verdict == b->shown->verdict);
}

/* Every order of the same results is some other history's, so neighbours are enough to swap. */
static void check_order(const game_t *game)
{
    for (size_t i = 1; i < game->evidence.count; i++) {
        game_t other = *game;
        other.results[i - 1] = game->results[i];
        other.results[i] = game->results[i - 1];
        rule_once(&other);
        check_same_number(&game->ruling, &other.ruling);
        HOLDS(game->ruling.need == other.ruling.need);
        HOLDS(game->ruling.tested_by == other.ruling.tested_by);
        HOLDS(game->findings[i].at_fault == other.findings[i - 1].at_fault);
        HOLDS(game->findings[i - 1].at_fault == other.findings[i].at_fault);
        for (int who = ANN; who < PEOPLE; who++)
            HOLDS(credit_of(game, who, true) == credit_of(&other, who, true));
    }
}

/* A withdrawn report of a prime stands, so it is kept here too. */
static void check_withdrawals(const game_t *game)
{
    game_t other = *game;
    size_t places[MOST_EVENTS];
    bool any_accused = false;
    other.evidence.count = 0;
    EACH (i, game) {
        const testimony_t *result = &game->results[i];
        any_accused |= result->accused;
        if (result->withdrawn && (!says_prime(result) || result->origin == ORIGIN_CONFIRM))
            continue;
        places[other.evidence.count] = i;
        other.results[other.evidence.count++] = *result;
    }
    if (other.evidence.count == game->evidence.count)
        return;
    rule_once(&other);
    /* But an accusation stays open, as a dispute, until a trusted test has decided it. */
    bool awaits_retrial = any_accused && !game->ruling.authority;
    if (awaits_retrial && game->ruling.state == STATE_VERIFIED && game->ruling.disputed) {
        other.ruling.disputed = true;
        other.ruling.need = other.ruling.need == NEED_FOLD ? NEED_FOLD : NEED_REFEREE;
    }
    check_same_number(&game->ruling, &other.ruling);
    HOLDS(game->ruling.need == other.ruling.need);
    EACH (i, &other) {
        HOLDS(other.findings[i].state == game->findings[places[i]].state);
        HOLDS(other.findings[i].at_fault == game->findings[places[i]].at_fault ||
              (awaits_retrial && other.results[i].accused));
    }
}

/* The invariants ------------------------------------------------------------------------------ */

/* Whether a faulty trusted machine has a result that stands; with `confirming`, a confirmation. */
static bool is_misled(const game_t *game, bool confirming)
{
    EACH (i, game)
        if (game->moves[i]->is_false && game->results[i].trusted && !game->results[i].withdrawn &&
            (!confirming || game->results[i].origin == ORIGIN_CONFIRM))
            return true;
    return false;
}

static bool has_lie(const game_t *game, int who, bool proof_holds)
{
    EACH (i, game)
        if (game->moves[i]->is_false && game->moves[i]->who == who && !game->results[i].withdrawn &&
            (!proof_holds || game->results[i].proof_holds))
            return true;
    return false;
}

/* Whether the history has one of the ways to pass off a lie that docs/trust.md owns up to. */
static bool is_beyond_the_rules(const game_t *game)
{
    bool conspires = has_lie(game, LIAR, false) && has_lie(game, TWIN, false);
    return is_misled(game, false) || has_lie(game, LIAR, true) || run.verify == VERIFY_NONE ||
           (conspires && run.verify == VERIFY_DOUBLE);
}

static void check_truth(const game_t *game)
{
    const ruling_t *ruling = &game->ruling;
    bool is_reported = false;
    EACH (i, game)
        is_reported |= says_prime(&game->results[i]) && game->results[i].origin != ORIGIN_CONFIRM;
    if (game->world == WORLD_PRIME && is_reported && !is_misled(game, true))
        HOLDS(ruling->report && (ruling->state == STATE_REPORTED || ruling->state == STATE_PRIME));
    if (game->world != WORLD_PRIME && !is_misled(game, true))
        HOLDS(ruling->state != STATE_PRIME);
    if (ruling->state == STATE_VERIFIED && !is_beyond_the_rules(game))
        HOLDS(game->world != WORLD_PRIME &&
              strcmp(ruling->res64, worlds[game->world].sound_answer.said.res64) == 0);
    HOLDS((ruling->state == STATE_VERIFIED) == (ruling->res64[0] != '\0'));
    HOLDS((ruling->state == STATE_FACTORED) == game->evidence.has_factor);
    HOLDS(trust_is_settled(ruling->state) || ruling->need != NEED_NONE);
}

static void check_two_proofs(const game_t *game)
{
    const ruling_t *ruling = &game->ruling;
    HOLDS((ruling->state == STATE_PRIME) == (ruling->confirmation != NULL));
    if (!ruling->confirmation)
        return;
    const testimony_t *second = ruling->confirmation;
    HOLDS(second->trusted && second->origin == ORIGIN_CONFIRM && !second->withdrawn);
    HOLDS(ruling->shown != second && ruling->shown->verdict == second->verdict);
}

static void check_blame(const game_t *game)
{
    EACH (i, game) {
        bool is_honest = !game->moves[i]->is_false && !game->results[i].late;
        if (is_honest && !game->results[i].withdrawn && !is_misled(game, false))
            HOLDS(!game->findings[i].at_fault);
    }
}

static bool is_witness(const game_t *game, const testimony_t *result, const testimony_t *other)
{
    if (other->withdrawn || trust_contradicts(result, other) || !other->res64[0])
        return false;
    bool is_independent = other->volunteer_id != result->volunteer_id && !other->late;
    return other->trusted || other->proof_holds || is_independent || run.verify == VERIFY_NONE ||
           game->ruling.confirmation;
}

static void check_credit(const game_t *game)
{
    EACH (i, game) {
        const testimony_t *result = &game->results[i];
        if (game->findings[i].state != RESULT_ACCEPTED)
            continue;
        bool has_witness = false;
        EACH (j, game)
            has_witness |= is_witness(game, result, &game->results[j]);
        HOLDS(has_witness && result->res64[0] && !result->late && !game->findings[i].at_fault);
        HOLDS(!game->moves[i]->is_false || is_beyond_the_rules(game));
    }
    HOLDS(credit_of(game, BOB, true) <= 1 && credit_of(game, LIAR, true) <= 1);
}

/* Once the faulty machine's results are withdrawn, nobody honest is blamed or doubted, and a sound
 * one that takes whatever step is asked for reaches the truth. */
static void check_recovery(const game_t *start)
{
    game_t game = *start;
    bool was_caught = conduct_is_caught(&game.conduct[ANN]);
    run.blamed += was_caught;
    play(&game, &(move_t){WITHDRAW, FAULTY});
    HOLDS(!conduct_is_caught(&game.conduct[ANN]) && !conduct_doubts(&game.conduct[ANN], 1, false));
    move_t answers[RECOVERY];
    for (int i = 0; i < RECOVERY && game.ruling.need != NEED_NONE; i++) {
        answers[i] = worlds[game.world].sound_answer;
        answers[i].said.origin = game.ruling.need == NEED_CONFIRM ? ORIGIN_CONFIRM : ORIGIN_TEST;
        play(&game, &answers[i]);
    }
    HOLDS(trust_is_settled(game.ruling.state) && game.ruling.need == NEED_NONE);
    HOLDS(!conduct_is_caught(&game.conduct[ANN]) && !conduct_is_caught(&game.conduct[BOB]));
    run.cleared += was_caught;
    if (!is_beyond_the_rules(&game))
        HOLDS((game.ruling.state == STATE_PRIME) == (game.world == WORLD_PRIME));
}

static void explore(const game_t *game, size_t depth)
{
    run.count++;
    run.reached[game->ruling.state]++;
    check_order(game);
    check_withdrawals(game);
    check_truth(game);
    check_two_proofs(game);
    check_blame(game);
    check_credit(game);
    check_recovery(game);
    for (size_t i = 0; depth > 0 && i < worlds[game->world].count; i++) {
        game_t next = *game;
        run.moves[run.length++] = i;
        play(&next, &worlds[game->world].moves[i]);
        explore(&next, depth - 1);
        run.length--;
    }
}

static void every_history(void **state)
{
    (void)state;
    for (run.world = 0; run.world < WORLDS; run.world++) {
        for (run.verify = VERIFY_NONE; run.verify <= VERIFY_PROOF; run.verify++) {
            game_t game = {run.world,
                           {.verify = run.verify, .is_small = run.verify != VERIFY_DOUBLE}};
            rule(&game);
            explore(&game, HISTORY);
        }
    }
    print_message("%zu histories\n", run.count);
    for (number_state_t reached = STATE_FACTORED; reached < STATE_ASIDE; reached++)
        assert_true(run.reached[reached] > 0);
    assert_true(run.blamed > 0 && run.cleared == run.blamed);
}

static game_t game_of(verify_t verify, const move_t *moves, size_t count)
{
    game_t game = {WORLD_COMPOSITE, {.verify = verify}};
    for (size_t i = 0; i < count; i++)
        play(&game, &moves[i]);
    return game;
}

#define GAME(verify, ...)                                                                          \
    game_of(verify, (const move_t[]){__VA_ARGS__}, COUNT_OF(((const move_t[]){__VA_ARGS__})))

/* The invariants would hold of a rule that believed nobody and blamed nobody. */
static void the_table_of_the_manual(void **state)
{
    (void)state;
    const move_t ann = {SEND, ANN, SAYS(COMPOSITE(TRUE_RESIDUE))};
    const move_t bob = {SEND, BOB, SAYS(COMPOSITE(TRUE_RESIDUE))};
    const move_t proof_holds = {SEND, ANN, SAYS(COMPOSITE(TRUE_RESIDUE), .proof_holds = true)};
    const move_t sound = {SEND, SOUND, SAYS(COMPOSITE(TRUE_RESIDUE), TRUSTED)};
    const move_t lie = {SEND, LIAR, true, SAYS(COMPOSITE(FALSE_RESIDUE))};
    const move_t offence = {OFFEND, ANN}, pardon = {PARDON, ANN};
    assert_int_equal(GAME(VERIFY_NONE, ann).ruling.state, STATE_VERIFIED);
    assert_int_equal(GAME(VERIFY_DOUBLE, ann, ann).ruling.need, NEED_CHECK);
    assert_int_equal(GAME(VERIFY_DOUBLE, ann, bob).findings[1].state, RESULT_ACCEPTED);
    assert_int_equal(GAME(VERIFY_PROOF, ann, bob).ruling.need, NEED_CHECK);
    assert_int_equal(GAME(VERIFY_PROOF, proof_holds).ruling.state, STATE_VERIFIED);
    assert_int_equal(GAME(VERIFY_PROOF, sound).ruling.state, STATE_VERIFIED);
    assert_int_equal(GAME(VERIFY_DOUBLE, lie, ann, bob).ruling.need, NEED_REFEREE);
    assert_false(GAME(VERIFY_DOUBLE, lie, ann, bob).findings[0].at_fault);
    assert_true(GAME(VERIFY_DOUBLE, lie, sound).findings[0].at_fault);
    assert_true(GAME(VERIFY_DOUBLE, lie, sound, {WITHDRAW, LIAR}).findings[0].at_fault);
    assert_int_equal(GAME(VERIFY_DOUBLE, ann, bob, offence).ruling.need, NEED_CHECK);
    assert_int_equal(GAME(VERIFY_DOUBLE, ann, bob, offence, pardon).ruling.need, NEED_CHECK);
    assert_int_equal(GAME(VERIFY_DOUBLE, offence, pardon, ann, bob).ruling.need, NEED_NONE);
    assert_int_equal(GAME(VERIFY_PROOF, proof_holds, offence).ruling.state, STATE_VERIFIED);
}

static void audits_and_failures(void **state)
{
    (void)state;
    game_t game = GAME(VERIFY_NONE, {SEND, ANN, SAYS(COMPOSITE(TRUE_RESIDUE))});
    game.evidence.picked_for_audit = true;
    rule(&game);
    assert_true(game.ruling.need == NEED_AUDIT && game.ruling.tested_by == ANN);
    game.evidence.keeps_failing = true;
    rule(&game);
    assert_true(game.ruling.state == STATE_VERIFIED && game.ruling.need == NEED_NONE);
    game.evidence.verify = VERIFY_DOUBLE;
    rule(&game);
    assert_true(game.ruling.state == STATE_ASIDE && game.ruling.need == NEED_NONE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_history),
        cmocka_unit_test(the_table_of_the_manual),
        cmocka_unit_test(audits_and_failures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
