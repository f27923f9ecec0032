#include "common/primality/task.h"

#include <stdarg.h>
#include <stdio.h>

bool task_proceed(const task_t *task, err_t *err)
{
    return !task_stopping(task) || err_set(err, ERR_STOPPED, "stopped");
}

void task_notice(const task_t *task, const char *format, ...)
{
    if (!task->notice)
        return;
    char message[1024];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    task->notice(task->context, message);
}
