# shellcheck shell=sh
# Source this to have qpost as a shell function. It does the same as the installed qpost command.
qpost() {
  msync qpost "$@"
}
