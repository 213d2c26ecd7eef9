if exists('b:current_syntax')
  finish
endif

syntax case ignore
" Above the separator, a line is a mistake unless it starts with a known key.
syntax match msyncBadLine /^.\+\ze\n\(.*\n\)\{,60}--- post body/
syntax match msyncHeaderLine /^\s*\(cw\|reply_to\|reply_id\|attach\|description\|language\|sensitive\|quote\|poll\|poll_expires\|poll_multiple\|at\|local_only\|encrypt\|visibility\)\s*=.*\ze\n\(.*\n\)\{,60}---/ contains=msyncKey
syntax match msyncKey /^[^=]*/ contained
syntax match msyncSeparator /^--- post body.*/
syntax match msyncNote /^msync|[>!].*/

highlight default link msyncBadLine Error
highlight default link msyncHeaderLine String
highlight default link msyncKey Statement
highlight default link msyncSeparator NonText
highlight default link msyncNote Comment

let b:current_syntax = 'msyncpost'
