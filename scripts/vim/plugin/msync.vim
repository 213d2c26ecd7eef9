" Read msync's lists and write posts. See :help msync
if exists('g:loaded_msync')
  finish
endif
let g:loaded_msync = 1

augroup msync
  autocmd!
  " Modelines are read after these events, so this is in time to turn them off.
  autocmd BufReadPost,BufNewFile * if s:MayBeOurs(expand('<afile>:p')) | call msync#Attach() | endif
augroup END

" A cheap test, which keeps the rest of the plugin unloaded for other files.
function! s:MayBeOurs(path) abort
  return a:path =~# '[/\\]msync_accounts[/\\]' || (!empty($MSYNC_HOME) && a:path =~# '@')
endfunction

command! -nargs=* -complete=file MsyncPost call msync#post#Open([<f-args>])
command! -nargs=* MsyncSync call msync#Sync([<f-args>])
