" Read msync's lists and write posts. See :help msync
if exists('g:loaded_msync')
  finish
endif
let g:loaded_msync = 1

augroup msync
  autocmd!
  " Modelines are read after these events, so this is in time to turn them off.
  autocmd BufReadPost,BufNewFile * if s:MayBeOurs(expand('<afile>:p')) | call msync#Attach() | endif
  autocmd StdinReadPost * if s:LooksLikeList() | call msync#list#AttachPiped() | endif
augroup END

" A cheap test, which keeps the rest of the plugin unloaded for other files.
function! s:MayBeOurs(path) abort
  return a:path =~# '[/\\]msync_accounts[/\\]' || (!empty($MSYNC_HOME) && a:path =~# '@')
endfunction

function! s:LooksLikeList() abort
  " A fetched profile or hashtag has no id.
  let isLookup = match(getline(1, 3), '\C^detail: \(profile of\|found by searching for\) ') >= 0
  return (isLookup || getline(1) =~# '^\(status id\|notification id\|gap\|unreadable\): ') && search('^-\{14,}\r\?$', 'nw')
endfunction

command! -nargs=* MsyncRead call msync#words#Pass('msync#position#Read', <q-args>)
command! -nargs=* -complete=customlist,msync#words#Files MsyncPost call msync#words#Pass('msync#post#Open', <q-args>)
command! -nargs=* MsyncSync call msync#words#Pass('msync#Sync', <q-args>)
