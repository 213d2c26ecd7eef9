" List files: their commands, moving between entries, and folds.

let s:separator = '^-\{14,}[ \t\r]*$'

function! msync#list#Attach() abort
  setlocal filetype=msynclist autoread wrap linebreak
  command! -buffer MsyncFav call msync#entry#Queue('fav')
  command! -buffer MsyncBoost call msync#entry#Queue('boost')
  command! -buffer MsyncBookmark call msync#entry#Queue('bookmark')
  command! -buffer -bang MsyncThread call msync#entry#Thread(<bang>0)
  command! -buffer -nargs=* MsyncReply call msync#words#Pass('msync#entry#Reply', <q-args>)
  command! -buffer -nargs=* MsyncVote call msync#words#Pass('msync#entry#Vote', <q-args>)
  command! -buffer -count MsyncOpen call msync#entry#Open(<count>)
  nnoremap <buffer> <silent> ]] :<C-U>call msync#list#Jump(v:count1)<CR>
  nnoremap <buffer> <silent> [[ :<C-U>call msync#list#Jump(-v:count1)<CR>
  if !get(g:, 'msync_no_mappings')
    for [key, name] in items({'f': 'Fav', 'b': 'Boost', 'm': 'Bookmark', 't': 'Thread', 'r': 'Reply', 'v': 'Vote', 'o': 'Open', 'p': 'Post', 's': 'Sync'})
      execute 'nnoremap <buffer> <silent> <LocalLeader>' . key ':<C-U>Msync' . name . '<CR>'
    endfor
    " Vim's own gx would hand any word of a post to a shell.
    nnoremap <buffer> <silent> gx :<C-U>MsyncOpen<CR>
  endif
  augroup msync_list
    autocmd! * <buffer>
    autocmd FocusGained,BufEnter,CursorHold <buffer> ++nested silent! checktime <abuf>
    autocmd BufWinEnter <buffer> call s:Fold()
  augroup END
  " Folds belong to a window, and a reload happens while Vim has any window as the current one.
  call timer_start(0, function('s:FoldWindowsOf', [bufnr('%')]))
endfunction

" For "msync read | vim -". Its account is looked for when a command first needs it.
function! msync#list#AttachPiped() abort
  setlocal nomodeline buftype=nofile
  let b:msync = {}
  command! -buffer -nargs=1 MsyncAccount call msync#entry#ChooseAccount(<q-args>)
  call msync#list#Attach()
endfunction

function! msync#list#ReloadAll() abort
  for buffer in getbufinfo({'bufloaded': 1})
    if getbufvar(buffer.bufnr, '&filetype') ==# 'msynclist'
      execute 'silent! checktime' buffer.bufnr
    endif
  endfor
endfunction

function! s:FoldWindowsOf(buffer, timer) abort
  for window in win_findbuf(a:buffer)
    call win_execute(window, 'call s:Fold()')
  endfor
endfunction

" Manual folds, because an expression is too slow for a list of 100,000 entries.
function! s:Fold() abort
  let stamp = [bufnr('%'), b:changedtick]
  if get(w:, 'msync_folded', []) == stamp
    return
  endif
  let w:msync_folded = stamp
  let view = winsaveview()
  setlocal foldmethod=manual foldenable foldtext=getline(v:foldstart).'\ '
  normal! zE
  call cursor(1, 1)
  while search('^\(filtered\|cw\|quote filtered\|quote cw\): ', 'cW')
    let first = line('.')
    let after = search('^visibility: \|^\d\+ favs |\|' . s:separator, 'W')
    if !after
      break
    endif
    execute first . ',' . (after - 1) . 'fold'
  endwhile
  call winrestview(view)
endfunction

function! msync#list#EntryStart(line) abort
  let line = a:line
  while line > 1 && getline(line - 1) !~# s:separator
    let line -= 1
  endwhile
  return line
endfunction

function! msync#list#EntryEnd(line) abort
  let line = a:line
  while line < line('$') && getline(line) !~# s:separator
    let line += 1
  endwhile
  return line
endfunction

function! msync#list#EntryLines(line) abort
  return getline(msync#list#EntryStart(a:line), msync#list#EntryEnd(a:line))
endfunction

function! msync#list#Jump(steps) abort
  let line = line('.')
  for _ in range(abs(a:steps))
    let line = a:steps > 0 ? min([msync#list#EntryEnd(line) + 1, line('$')]) : msync#list#EntryStart(max([line - 1, 1]))
  endfor
  execute 'normal!' line . 'G0'
  " CursorMoved does not fire in the middle of a macro.
  if exists('b:msync_reading')
    call msync#position#Note()
  endif
endfunction
