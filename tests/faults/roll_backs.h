/* Tasks that count the roll-backs of the error check in `notices`, and allow no other notice. */
#pragma once

#include "tests/unit/unit.h"

#include "common/primality/task.h"

#include <string.h>

static int notices;

static void count_notice(void *context, const char *message)
{
    (void)context;
    assert_non_null(strstr(message, "arithmetic error"));
    notices++;
}

static const task_t checked_at_end = {.notice = count_notice};
static const task_t checked_often = {.notice = count_notice,
                                     .checkpoint_seconds = TASK_SAVE_ALWAYS};
