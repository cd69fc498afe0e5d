# Totals a file of orders by region and product, in one nested dictionary.
#
#     dicta tcl examples/tcl/report.tcl examples/tcl/orders.csv

# Calls `body` for each row, with a variable for each column of the header.
proc each_row {path body} {
    set channel [open $path]
    try {
        set columns [split [gets $channel] ,]
        while {[gets $channel line] >= 0} {
            if {$line eq ""} continue
            uplevel 1 [list lassign [split $line ,] {*}$columns]
            uplevel 1 $body
        }
    } finally {
        close $channel
    }
}

proc totals {path} {
    set totals {}
    each_row $path {
        set before [dict getdef $totals $region $product 0]
        dict set totals $region $product [expr {$before + $quantity * $price}]
    }
    return $totals
}

if {$argc != 1} {
    puts stderr "usage: $argv0 ORDERS.csv"
    exit 2
}

dict for {region products} [totals [lindex $argv 0]] {
    puts [format "%-12s %8.2f" $region [tcl::mathop::+ {*}[dict values $products]]]
    foreach {product total} [lsort -stride 2 -index 1 -real -decreasing $products] {
        puts [format "  %-10s %8.2f" $product $total]
    }
}
