" List files: moving between entries, folds, and acting on the entry under the cursor.

let s:separator = '^-\{14,}\s*$'

function! msync#list#Attach() abort
  setlocal filetype=msynclist autoread wrap linebreak
  command! -buffer MsyncFav call s:Queue('fav')
  command! -buffer MsyncBoost call s:Queue('boost')
  command! -buffer MsyncBookmark call s:Queue('bookmark')
  command! -buffer -bang MsyncThread call s:Thread(<bang>0)
  command! -buffer -nargs=* MsyncReply call s:Reply([<f-args>])
  nnoremap <buffer> <silent> ]] :<C-U>call msync#list#Jump(v:count1)<CR>
  nnoremap <buffer> <silent> [[ :<C-U>call msync#list#Jump(-v:count1)<CR>
  if !get(g:, 'msync_no_mappings')
    for [key, name] in items({'f': 'Fav', 'b': 'Boost', 'm': 'Bookmark', 't': 'Thread', 'r': 'Reply', 'p': 'Post', 's': 'Sync'})
      execute 'nnoremap <buffer> <silent> <LocalLeader>' . key ':Msync' . name . '<CR>'
    endfor
  endif
  augroup msync_list
    autocmd! * <buffer>
    autocmd FocusGained,BufEnter,CursorHold <buffer> ++nested silent! checktime <abuf>
    autocmd BufWinEnter <buffer> call s:Fold()
  augroup END
  " Folds belong to a window, and a reload happens while Vim has any window as the current one.
  call timer_start(0, function('s:FoldWindowsOf', [bufnr('%')]))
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

function! s:EntryStart(line) abort
  let line = a:line
  while line > 1 && getline(line - 1) !~# s:separator
    let line -= 1
  endwhile
  return line
endfunction

function! s:NextEntry(line) abort
  let line = a:line
  while line < line('$') && getline(line) !~# s:separator
    let line += 1
  endwhile
  return line < line('$') ? line + 1 : a:line
endfunction

function! msync#list#Jump(steps) abort
  let line = line('.')
  for _ in range(abs(a:steps))
    let line = a:steps > 0 ? s:NextEntry(line) : s:EntryStart(max([line - 1, 1]))
  endfor
  execute 'normal!' line . 'G0'
endfunction

" The id of the post under the cursor; for a boost, of the boosted post. Only the lines above the text count.
function! s:PostId() abort
  let id = ''
  for line in getline(s:EntryStart(line('.')), s:EntryStart(line('.')) + 9)
    if line =~# '^\(cw\|body\): \|' . s:separator
      break
    endif
    let found = matchstr(line, '^\(status\|original\) id: \zs[0-9A-Za-z][0-9A-Za-z_/=-]*\ze\s*$')
    let id = empty(found) ? id : found
  endfor
  if empty(id)
    call msync#Say(['msync: there is no post in this entry'], 1)
  endif
  return id
endfunction

function! s:Queue(kind) abort
  let id = s:PostId()
  if !empty(id)
    let result = msync#job#Run(b:msync, ['queue', a:kind, id], [])
    call msync#Say(result.status == 0 ? ['msync: queued ' . a:kind . ' ' . id] : result.errors, result.status != 0)
  endif
endfunction

function! s:Thread(again) abort
  let id = s:PostId()
  let file = join([b:msync.root, b:msync.account, 'fetched', substitute(id, '/', '%2F', 'g') . '.list'], '/')
  if a:again || !filereadable(file)
    return s:Queue('context')
  endif
  execute 'split' fnameescape(file)
  call search('^status id: \V' . id . '\$', 'cw')
endfunction

function! s:Reply(arguments) abort
  let id = s:PostId()
  if !empty(id)
    call msync#post#Open(['--reply-to', id] + a:arguments)
  endif
endfunction
