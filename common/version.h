/* What --version prints. */
#pragma once

/* The release, then a line for each library that both programs use. */
void version_print(const char *program);
