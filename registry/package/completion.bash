# shellcheck shell=bash
# Completion for wakeloom, in bash or, after bashcompinit, in zsh.

_wakeloom() {
  local word=${COMP_WORDS[COMP_CWORD]} command=${COMP_WORDS[1]} choices=
  if ((COMP_CWORD == 1)); then
    choices=$("$1" --help | awk '$1 == "wakeloom" { print $2 }')
  elif [[ $word == -* ]]; then
    choices=$("$1" "$command" --help 2>/dev/null | grep -o -- '--[a-z]*')
  elif [[ $command == new ]] && ((COMP_CWORD == 2)); then
    choices=$("$1" new | awk '/^  / { print $1 }')
  elif [[ $command == list || $command == describe ]] && ((COMP_CWORD == 2)); then
    choices=$("$1" list | awk '/^[^ ]/')
  elif [[ $command == describe ]] && ((COMP_CWORD == 3)); then
    choices=$("$1" list "${COMP_WORDS[2]}" 2>/dev/null | awk '/^  / { print $1 }')
  fi
  # shellcheck disable=SC2207 # the choices hold no blanks, and zsh has no mapfile
  COMPREPLY=($(compgen -W "$choices" -- "$word"))
}

complete -o default -F _wakeloom wakeloom
