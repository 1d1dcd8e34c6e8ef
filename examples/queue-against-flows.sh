#!/bin/sh
# Figure 8 of the FSIM paper: the mean RED queue against the number of TCP flows, here on a 100 Mb/s link.
# Open queue-against-flows/report.html afterwards.
exec fluidns sweep --packet none --arg flows=25:400:x2 --arg mbps=100 --seeds 3 --out queue-against-flows "$@" \
  "$(dirname "$0")/red-dumbbell.tcl"
