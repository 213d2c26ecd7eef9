# shellcheck shell=bash
# Completion for msync and qpost. The candidates come from msync itself, so they always match it.

_msync() {
  local line=${COMP_LINE:0:COMP_POINT} words=() answer=() word
  # bash splits COMP_WORDS at @, : and =, which account and timeline names hold, so the line is split anew.
  # shellcheck disable=SC2162 # backslashes are to be read as the shell reads them
  read -a words <<<"$line"
  [[ $line == *[^\\][[:space:]] ]] && words+=("")
  words=("${words[@]#[\"\']}")
  words=("${words[@]%[\"\']}")
  if [[ ${words[0]##*/} == qpost ]]; then words[0]=qpost; else words=("${words[@]:1}"); fi
  local typed=${words[${#words[@]} - 1]}
  while IFS= read -r word; do answer+=("${word%%$'\t'*}"); done < <(msync complete -- "${words[@]}" 2>/dev/null)

  COMPREPLY=()
  case ${answer[0]-} in
    files | folders)
      local kind=file
      [[ ${answer[0]} == folders ]] && kind=directory
      compopt -o filenames 2>/dev/null
      while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -A "$kind" -- "${typed#--*=}")
      ;;
    words)
      # Only the part after the last of those characters is replaced.
      local replaced=${2-$typed} kept
      kept=${typed%"${replaced//\\/}"}
      for word in "${answer[@]:1}"; do
        printf -v word %q "${word#"$kept"}"
        COMPREPLY+=("$word")
      done
      [[ ${#COMPREPLY[@]} -eq 1 && ${COMPREPLY[0]} == *: ]] && compopt -o nospace 2>/dev/null
      ;;
  esac
  return 0
}

complete -F _msync msync qpost
