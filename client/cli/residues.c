#include "client/cli/residues.h"

#include "client/cli/foreground.h"
#include "client/cli/range_transfer.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/primality/fermat.h"
#include "common/range/cost.h"

#include <inttypes.h>
#include <stdlib.h>

/* What may be spent on each kind, apart from its smallest number. */
#define SAMPLE_SECONDS 1.0

/* LLR and PRST give k*2^n-1 and k*2^n+1 tests of their own. */
enum {
    SHAPE_RIESEL,
    SHAPE_PROTH,
    SHAPE_OTHER,
    SHAPE_COUNT,
};

typedef struct {
    char *number;
    uint64_t digits, res64, line;
} sample_t;

typedef struct {
    FILE *held;
    uint64_t count;
    double spent;        /* seconds */
    sample_t smallest;   /* kept while nothing has been cheap enough to check */
    uint64_t doubt_line; /* that shows the kind not to be ours, or 0 */
} kind_t;

struct residues {
    residues_policy_t policy;
    const text_t *file;
    kind_t kinds[PROGRAM_COUNT * SHAPE_COUNT];
};

residues_t *residues_new(residues_policy_t policy, const text_t *file)
{
    residues_t *residues = mem_alloc(1, sizeof *residues);
    residues->policy = policy;
    residues->file = file;
    return residues;
}

void residues_free(residues_t *residues)
{
    for (size_t i = 0; i < COUNT_OF(residues->kinds); i++) {
        if (residues->kinds[i].held)
            fclose(residues->kinds[i].held);
        free(residues->kinds[i].smallest.number);
    }
    free(residues);
}

static void show_progress(void *context, const task_progress_t *progress)
{
    meter_show(context, (double)progress->done / (double)progress->total,
               "repeating one test, to see that its residue is like ours");
}

static bool repeat_test(kind_t *kind, const sample_t *sample, err_t *err)
{
    meter_t meter = {0};
    task_t task = {.progress = show_progress, .context = &meter};
    number_t number;
    mpz_t residue;
    number_init(&number);
    mpz_init(residue);
    bool ok = number_parse(&number, sample->number, err) &&
              fermat_test(residue, number.value, &number.sparse, FERMAT_BASE, &task, err);
    log_progress_clear();
    if (ok && fermat_res64(residue) != sample->res64)
        kind->doubt_line = sample->line;
    kind->spent += cost_test_seconds(sample->number, sample->digits);
    mpz_clear(residue);
    number_clear(&number);
    return ok;
}

static bool take_sample(kind_t *kind, const record_t *record, uint64_t line, err_t *err)
{
    sample_t sample = {mem_strdup(record->number), record->digits,
                       strtoull(record->res64, NULL, 16), line};
    bool ok = true;
    /* Each takes at most a tenth of what is left, and ever fewer are taken, so the sample spreads
     * over the whole file. */
    bool is_due = kind->count % (1 + kind->count / 16) == 0;
    if (is_due &&
        cost_test_seconds(sample.number, sample.digits) < (SAMPLE_SECONDS - kind->spent) / 10) {
        ok = repeat_test(kind, &sample, err);
    } else if (!kind->smallest.number || sample.digits < kind->smallest.digits) {
        sample_t larger = kind->smallest;
        kind->smallest = sample;
        sample = larger;
    }
    free(sample.number);
    return ok;
}

bool residues_add(residues_t *residues, program_t program, const record_t *record,
                  const subject_t *subject, err_t *err)
{
    const sparse_t *terms = &subject->sparse;
    int shape = terms->base != 2 || terms->count < 2 || terms->divisor ? SHAPE_OTHER
                : terms->terms[terms->count - 1].coeff < 0             ? SHAPE_RIESEL
                                                                       : SHAPE_PROTH;
    kind_t *kind = &residues->kinds[program * SHAPE_COUNT + (size_t)shape];
    if (!kind->held && !(kind->held = transfer_scratch(err)))
        return false;
    record_put_json(kind->held, record);
    kind->count++;
    return residues->policy != RESIDUES_CHECK || kind->doubt_line ||
           take_sample(kind, record, text_line_number(residues->file), err);
}

void residues_doubt(residues_t *residues, program_t program)
{
    for (size_t shape = 0; residues->policy == RESIDUES_CHECK && shape < SHAPE_COUNT; shape++) {
        kind_t *kind = &residues->kinds[(size_t)program * SHAPE_COUNT + shape];
        if (!kind->doubt_line)
            kind->doubt_line = text_line_number(residues->file);
    }
}

bool residues_release(residues_t *residues, FILE *out, uint64_t *left_out, err_t *err)
{
    for (kind_t *kind = residues->kinds; kind < residues->kinds + COUNT_OF(residues->kinds);
         kind++) {
        if (!kind->held)
            continue;
        bool is_unchecked = kind->smallest.number && kind->spent == 0 && !kind->doubt_line;
        if (is_unchecked && !repeat_test(kind, &kind->smallest, err))
            return false;
        if (kind->doubt_line)
            log_warning("%s:%" PRIu64 ": this is not a base-3 Fermat test, so %" PRIu64
                        " residues of its kind are left out",
                        text_name(residues->file), kind->doubt_line, kind->count);
        if (kind->doubt_line || residues->policy == RESIDUES_SKIP)
            *left_out += kind->count;
        else if (!transfer_rewind(kind->held, err) ||
                 !transfer_copy(out, kind->held, "a temporary file", err))
            return false;
    }
    return true;
}
