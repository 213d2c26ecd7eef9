if exists('b:current_syntax')
  finish
endif

syntax match msyncDetail /^\(status id\|notification id\|url\|boost of\|original id\|reply to\|quote\|quote id\|poll id\|expires at\|expired at\|multiple choice\|voters\|quote poll\|quote voters\|visibility\|posted on\|edited on\): .*/
syntax match msyncDetail /^\d\+ favs | .*/
syntax match msyncField /^\(body\|quote body\|quote attached\|quote description\|quote option\|link\|attached\|description\|saved as\|detail\):/
syntax match msyncAuthor /^\(author\|boosted by\|quote author\): .*/
syntax match msyncNotification /^at \d\{4}-\S\+, .*/
syntax match msyncWarning /^\(cw\|quote cw\|quote filtered\|held back\|filtered\|local only\|sensitive\|quote sensitive\|deleted\|encrypted\|gap\|unreadable\): .*/
syntax match msyncWarning /^visibility: \(private\|direct\)$/
syntax match msyncSeparator /^-\{14,}$/
syntax match msyncMention /\w\@1<![@#][^ \t,;:!?()]\+/
syntax match msyncLink /https\?:\/\/\S\+/

highlight default link msyncDetail Comment
highlight default link msyncField Statement
highlight default link msyncAuthor Title
highlight default link msyncNotification Special
highlight default link msyncWarning WarningMsg
highlight default link msyncSeparator NonText
highlight default link msyncMention Identifier
highlight default link msyncLink Underlined

let b:current_syntax = 'msynclist'
