" The arguments of a command, quoted as in a shell. No shell sees them, and only a leading ~/ is expanded.

let s:piece = '^\%(''[^'']*''\|"\%(\\.\|[^"\\]\)*"\|\\.\|[^ \t''"\\]\+\)'

" Calls the function with the words of the text, or says why the text has none.
function! msync#words#Pass(Function, text) abort
  let words = []
  let rest = substitute(a:text, '^\s\+', '', '')
  while !empty(rest)
    let [word, rest] = rest =~# '^\~/' ? [expand('~'), rest[1 :]] : ['', rest]
    while rest =~# '^\S'
      let piece = matchstr(rest, s:piece)
      if empty(piece)
        return msync#Say(['msync: a quote is not closed, or a backslash is last: ' . rest], 1)
      endif
      let word .= s:Unquoted(piece)
      let rest = rest[len(piece) :]
    endwhile
    call add(words, word)
    let rest = substitute(rest, '^\s\+', '', '')
  endwhile
  call call(a:Function, [words])
endfunction

function! s:Unquoted(piece) abort
  if a:piece[0] ==# '"'
    return substitute(a:piece[1 : -2], '\\\(["\\$`]\)', '\1', 'g')
  endif
  return a:piece[0] ==# "'" ? a:piece[1 : -2] : a:piece[0] ==# '\' ? a:piece[1 :] : a:piece
endfunction

" With -complete=file, Vim would expand % and #tag in the arguments, and run what is in backticks.
function! msync#words#Files(start, ...) abort
  return a:start =~# '`' ? [] : map(getcompletion(a:start, 'file'), {_, name -> escape(name, ' \"''')})
endfunction

" The buffer's account, unless the words name another.
function! msync#words#Place(words) abort
  let place = filter(copy(get(b:, 'msync', {})), {key -> key ==# 'root' || key ==# 'account'})
  for index in range(len(a:words))
    if a:words[index] =~# '^\(-a\|--account\)$'
      let place.account = get(a:words, index + 1, '')
    elseif a:words[index] =~# '^\(-a\|--account\)='
      let place.account = matchstr(a:words[index], '=\zs.*')
    endif
  endfor
  return place
endfunction
