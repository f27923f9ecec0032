/* The sentences in which PFGW, LLR and PRST give their results. For this folder only. */
#pragma once

#include "common/files/results.h"

/* Whether the line is a program's commentary on its work, with no verdict in it. */
bool phrases_is_remark(const char *text);

/* Whether the text is a verdict. If so it fills `line`, and cuts up the text for it. */
bool phrases_read(result_line_t *line, char *text);
