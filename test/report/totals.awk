# Each flow's goodput, packets sent, packets lost and mean delay, and the bytes, drops and queue integral of link 3 to 4.
$3 == 3 && $4 == 4 && $1 != "r" {
    area += waiting * ($2 - changed); changed = $2
    waiting += $1 == "+" ? 1 : -1
    if ($1 == "-") carried += $6
    if ($1 == "d") drops++
}
$5 == "ack" { next }
$1 == "+" && !($12 in left) { left[$12] = $2; if (!sent[$8]++) first[$8] = $2 }
$1 == "d" { lost[$8]++ }
$1 == "r" && $4 == int($10) {
    received[$8]++; delay[$8] += $2 - left[$12]; last[$8] = $2
    if (!seen[$8, $11]++) bytes[$8] += $6
}
END {
    for (f in sent) print "flow" f, 8 * bytes[f] / (last[f] - first[f]), sent[f], lost[f] + 0, delay[f] / received[f]
    print "bottleneck", carried, drops, area
}
