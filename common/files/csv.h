/* CSV as RFC 4180 has it, safe to open in a spreadsheet. */
#pragma once

#include <stdio.h>

/* Writes one field, in quotes if it needs them. A text that a spreadsheet would run as a formula
 * gets an apostrophe in front, so write numbers that may be negative with fprintf. */
void csv_put_text(FILE *file, const char *text);
