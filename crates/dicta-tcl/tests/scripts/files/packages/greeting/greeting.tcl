namespace eval greeting {
    proc hello {} {return hello}
}
package provide greeting 1.1
