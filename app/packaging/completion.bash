# Bash completion for fitter. It reads the program's own help, so it cannot fall behind.
_fitter() {
    local word=${COMP_WORDS[COMP_CWORD]} command=${COMP_WORDS[1]} choices=
    if [[ $word == -* ]]; then
        ((COMP_CWORD > 1)) && "$1" --help | grep -qF -- "  $command " || command=view
        choices=$("$1" "$command" --help | awk '/^  -/ {print $1}')
    elif ((COMP_CWORD == 1)); then
        choices=$("$1" --help | awk '/^  [a-z]/ {print $1}')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _fitter fitter
