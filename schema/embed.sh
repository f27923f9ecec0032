#!/bin/sh
# Prints C source that holds the given SQL files, in order, as the array store_migrations.
set -eu
echo '#include "server/store/connection.h"'
echo 'const char *const store_migrations[] = {'
for file; do
    sed -e 's/[\\"?]/\\&/g' -e 's/.*/"&\\n"/' "$file"
    echo ,
done
echo 'NULL};'
