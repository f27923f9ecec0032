/* The former names of what common/os now has. */
#pragma once

#include "common/base/err.h"
#include "common/os/clock.h"
#include "common/os/machine.h"
#include "common/os/process.h"

#define system_clock os_clock
#define system_awake_clock os_awake_clock
#define system_thread_clock os_thread_clock
#define system_cpus os_cpus
#define system_cache_size os_cache_size
#define system_memory os_memory
#define system_load os_load
#define system_load_t os_load_t
#define system_on_battery os_on_battery
#define system_lowest_priority os_lowest_priority
#define system_lower_priority os_lower_priority
#define system_notify os_notify
#define system_logs_to_journal os_logs_to_journal
