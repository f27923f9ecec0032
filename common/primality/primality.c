#include "common/primality/primality.h"

#include "common/base/memory.h"
#include "common/base/system.h"
#include "common/primality/auto.h"
#include "common/primality/fermat.h"
#include "common/primality/methods.h"

#include <strings.h>

/* fermat_test's limit. */
#define MAX_FERMAT_BASE ((1L << 24) - 1)

typedef enum {
    JOB_AUTO,
    JOB_FERMAT,
    JOB_NAMED,
    JOB_SCREEN,
    JOB_PROVE,
    JOB_CONFIRM,
} job_kind_t;

typedef struct {
    job_kind_t kind;
    const method_t *method;   /* for JOB_NAMED */
    const char *first_method; /* for JOB_CONFIRM */
    uint64_t sieved_to;       /* for JOB_SCREEN */
    primality_request_t request;
    params_t params;
} job_t;

const char *primality_source(const char *method)
{
    const method_t *row = method ? method_find(method) : NULL;
    return row ? row->source : NULL;
}

/* params_clear is due even after a failure. */
static bool read_request(job_t *job, const primality_request_t *request, err_t *err)
{
    const char *name = request->method ? request->method : "auto";
    *job = (job_t){.method = method_find(name), .request = *request};
    params_init(&job->params);
    unsigned allowed = 0;
    if (job->method) {
        job->kind = JOB_NAMED;
        allowed = job->method->params;
    } else if (strcasecmp(name, "prp") == 0) {
        job->kind = JOB_FERMAT;
        allowed = PARAM_BIT(PARAM_WITNESS);
    } else if (strcasecmp(name, "auto") != 0) {
        return err_set(err, ERR_INPUT, "unknown method '%s' (curio test --help lists them)", name);
    }
    for (size_t i = 0; i < request->param_count; i++) {
        if (!params_parse(&job->params, request->params[i], name, allowed, err))
            return false;
    }
    long base = params_get(&job->params, PARAM_WITNESS, FERMAT_BASE);
    if (job->kind == JOB_FERMAT && (base < 2 || base > MAX_FERMAT_BASE))
        return err_set(err, ERR_INPUT, "parameter a: the base must be in 2..%ld", MAX_FERMAT_BASE);
    return true;
}

bool primality_check(const primality_request_t *request, err_t *err)
{
    job_t job;
    bool ok = read_request(&job, request, err);
    params_clear(&job.params);
    return ok;
}

static bool dispatch(result_t *result, const job_t *job, const run_setup_t *setup, err_t *err)
{
    if (mpz_cmp_ui(setup->number->value, 2) < 0) {
        result->method = job->method ? job->method->name : job->kind == JOB_FERMAT ? "prp" : "auto";
        result->has_closing = job->method != NULL;
        result->reason = mem_strdup("needs N >= 2");
        return true;
    }
    switch (job->kind) {
    case JOB_FERMAT:
        return auto_fermat(result, setup, params_get(&job->params, PARAM_WITNESS, FERMAT_BASE),
                           err);
    case JOB_NAMED:
        return method_run(result, job->method, setup, err);
    case JOB_SCREEN:
        return auto_screen(result, setup, job->sieved_to, err);
    case JOB_PROVE:
        return auto_prove(result, setup, err);
    case JOB_CONFIRM:
        return auto_confirm(result, setup, job->first_method, err);
    default:
        return auto_test(result, setup, job->request.sieved, err);
    }
}

static bool perform(result_t *result, const job_t *job, const number_t *number, const task_t *task,
                    err_t *err)
{
    double started = system_awake_clock();
    char *explanation = NULL;
    size_t size = 0;
    run_setup_t setup = {.number = number, .params = &job->params, .task = task};
    if (job->request.explain)
        setup.explanation = mem_stream(&explanation, &size);
    *result = (result_t){0};
    bool ok = dispatch(result, job, &setup, err);
    if (setup.explanation)
        (void)fclose(setup.explanation);
    if (!ok)
        result_clear(result);
    result->explanation = explanation;
    result->seconds = system_awake_clock() - started;
    return ok;
}

bool primality_test(result_t *result, const number_t *number, const primality_request_t *request,
                    const task_t *task, err_t *err)
{
    job_t job;
    *result = (result_t){0};
    bool ok = read_request(&job, request, err) && perform(result, &job, number, task, err);
    params_clear(&job.params);
    return ok;
}

bool primality_screen(result_t *result, const number_t *number, uint64_t sieved_to,
                      const task_t *task, err_t *err)
{
    return perform(result, &(job_t){.kind = JOB_SCREEN, .sieved_to = sieved_to}, number, task, err);
}

bool primality_prove(result_t *result, const number_t *number, const task_t *task, err_t *err)
{
    return perform(result, &(job_t){.kind = JOB_PROVE}, number, task, err);
}

bool primality_confirm(result_t *result, const number_t *number, const char *first_method,
                       const task_t *task, err_t *err)
{
    job_t job = {.kind = JOB_CONFIRM, .first_method = first_method};
    return perform(result, &job, number, task, err);
}
