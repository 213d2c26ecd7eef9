if exists('b:current_syntax')
  finish
endif

syntax case ignore
syntax sync fromstart
" Above the separator, a line is a mistake unless it starts with a known key.
syntax region msyncHeader start=/\%^\ze\(.*\n\)\{-}---/ end=/^\ze---/ contains=msyncBadLine,msyncHeaderLine nextgroup=msyncSeparator
syntax match msyncBadLine /^.\+$/ contained
syntax match msyncHeaderLine /^\s*\(cw\|reply_to\|reply_id\|attach\|description\|language\|sensitive\|quote\|poll\|poll_expires\|poll_multiple\|at\|visibility\)\s*=.*/ contained contains=msyncKey
syntax match msyncKey /^[^=]*/ contained
syntax match msyncSeparator /^---.*/ contained

highlight default link msyncBadLine Error
highlight default link msyncHeaderLine String
highlight default link msyncKey Statement
highlight default link msyncSeparator NonText

let b:current_syntax = 'msyncpost'
