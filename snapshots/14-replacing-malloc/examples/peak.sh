# Runs a command, and prints its peak resident memory to the nearest 5 MB.
env time -f %M "$@" 2>&1 | tail -1 |
  awk '{ print "about", 5 * int($1 / 5120 + 0.5), "MB" }'
