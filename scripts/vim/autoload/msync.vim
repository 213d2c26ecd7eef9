" Which account a buffer belongs to, and syncing.

" The accounts folder, the account and the path below it; or {} for any other file.
function! msync#Locate(path) abort
  let path = substitute(a:path, '\\', '/', 'g')
  let home = empty($MSYNC_HOME) ? '' : substitute(fnamemodify($MSYNC_HOME, ':p'), '[/\\]\+$', '', '')
  let root = !empty(home) && stridx(path, home . '/') == 0 ? home : matchstr(path, '^.*/msync_accounts\ze/')
  let parts = matchlist(path[len(root) :], '^/\([^/]\+@[^/]\+\)/\(.\+\)$')
  return empty(root) || empty(parts) ? {} : {'root': root, 'account': parts[1], 'file': parts[2]}
endfunction

" The same, from the JSON of a command that names an account's folder.
function! msync#PlaceOf(answer) abort
  return {'root': fnamemodify(a:answer.folder, ':h'), 'account': fnamemodify(a:answer.folder, ':t')}
endfunction

function! msync#Attach() abort
  let place = msync#Locate(expand('%:p'))
  if empty(place)
    return
  endif
  " Lists and drafts hold other people's words.
  setlocal nomodeline
  let b:msync = place
  if place.file =~# '^\(queuedposts\|drafts\|unsent\)/'
    call msync#post#Attach()
  elseif place.file =~# '\.list$'
    call msync#list#Attach()
  endif
endfunction

function! msync#Say(lines, failed) abort
  redraw
  execute 'echohl' (a:failed ? 'WarningMsg' : 'None')
  for line in a:lines
    echomsg line
  endfor
  echohl None
endfunction

function! msync#Sync(arguments) abort
  " Every account is synced, as in the shell, but from the folder that this buffer is in.
  let place = exists('b:msync.root') ? {'root': b:msync.root} : {}
  call msync#job#Start(place, ['sync'] + a:arguments, [], function('s:OnSynced'))
  echo 'msync: syncing'
endfunction

function! s:OnSynced(result) abort
  call msync#list#ReloadAll()
  call msync#Say(a:result.errors + a:result.output, a:result.status != 0)
endfunction
