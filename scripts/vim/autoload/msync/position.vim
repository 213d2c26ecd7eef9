" :MsyncRead, and saving the reading position. msync is told ids, since the buffer's lines may not be the file's.

let s:pause_ms = 500
" For each buffer, the furthest place that has been passed and is not saved yet.
let s:unsaved = {}

function! msync#position#Read(arguments) abort
  let position = get(msync#job#Json(msync#words#Place(a:arguments), ['position'] + a:arguments), 0, {})
  if empty(position)
    return
  endif
  " Behind a symbolic link a list is not known by its path, so it is set up here.
  let buffer = bufadd(position.path)
  if bufnr('%') != buffer
    let [modeline, &g:modeline] = [&g:modeline, 0]
    try
      execute (&modified ? 'sbuffer' : 'buffer') buffer
    finally
      let &g:modeline = modeline
    endtry
  endif
  setlocal buflisted nomodeline
  silent! checktime %
  let b:msync = msync#PlaceOf(position)
  call msync#list#Attach()
  call s:GoTo(position)
  normal! zt
  let b:msync_reading = {'timeline': position.timeline, 'start': msync#list#EntryStart(line('.')), 'passed': 0}
  let b:msync_reading.tick = b:changedtick
  call s:RememberCursor()
  augroup msync_position
    autocmd! * <buffer>
    autocmd CursorMoved <buffer> call msync#position#Note()
    autocmd BufReadPost <buffer> call s:OnReload(str2nr(expand('<abuf>')))
    autocmd BufLeave,BufWinLeave,BufUnload <buffer> call s:Leave()
    autocmd! VimLeavePre * call s:Leave()
  augroup END
  call msync#Say([printf('msync: %d unread in %s', position.unread, position.timeline)], 0)
endfunction

function! s:GoTo(position) abort
  let line = a:position.unread ? s:Find(a:position.entry, a:position.line) : line('$')
  call cursor(line ? line : 1, 1)
endfunction

" The first line of the entry of that name, which is probably at the given line; or 0.
function! s:Find(name, line) abort
  if s:Name(a:line) ==# a:name
    return msync#list#EntryStart(a:line)
  endif
  let found = match(getline(1, '$'), '\C^\(\(notification\|status\) id: \)\?\V' . escape(a:name, '\') . '\m[ \t\r]*$')
  return found < 0 ? 0 : msync#list#EntryStart(found + 1)
endfunction

" As "msync position" names an entry: by its id, or else by its first line.
function! s:Name(line) abort
  let lines = filter(msync#list#EntryLines(a:line), {_, line -> line =~# '[^ \t\r]'})
  let id = matchstr(matchstr(lines, '\C^\(notification\|status\) id: '), ': \zs[^ \t\r]*')
  return empty(id) ? trim(get(lines, 0, '')) : id
endfunction

function! s:RememberCursor() abort
  let b:msync_reading.cursor = [s:Name(line('.')), msync#list#EntryStart(line('.'))]
endfunction

function! s:OnReload(buffer) abort
  call extend(getbufvar(a:buffer, 'msync_reading', {}), {'is_reloaded': 1})
  call timer_start(0, {_ -> map(win_findbuf(a:buffer), {_, id -> win_execute(id, 'call msync#position#Note()')})})
endfunction

" Vim keeps the cursor's line number. If the list was trimmed, that is an entry which the user has not come to.
function! s:FollowReload() abort
  let [name, start] = b:msync_reading.cursor
  let line = s:Find(name, start)
  if !line
    call s:Save()
    call s:GoTo(get(msync#job#Json(b:msync, ['position', b:msync_reading.timeline]), 0, {'unread': 1, 'entry': '', 'line': 1}))
  elseif line != start
    call cursor(line, 1)
  endif
endfunction

" The entries above the cursor's are passed. So is the last one, once the cursor moves to it or to its end.
function! msync#position#Note() abort
  if !exists('b:msync_reading')
    return
  endif
  let reading = b:msync_reading
  if get(reading, 'is_reloaded')
    let reading.is_reloaded = 0
    call s:FollowReload()
  endif
  let [start, end] = [msync#list#EntryStart(line('.')), msync#list#EntryEnd(line('.'))]
  if reading.tick != b:changedtick
    call s:Save()
    call extend(reading, {'tick': b:changedtick, 'start': start, 'passed': 0})
  endif
  call s:RememberCursor()
  let passed = end == line('$') && (start > reading.start || line('.') == end) ? end : start - 1
  if passed <= reading.passed
    return
  endif
  let reading.passed = passed
  let words = ['position', reading.timeline, '--past=' . s:Name(passed), '--line=' . (passed + 1)]
  " An edit may have moved a late entry up. What the user has yet to reach must stay unread.
  if &modified && passed < line('$')
    call add(words, '--to=' . s:Name(passed + 1))
  else
    let words[-1] = '--line=' . passed
  endif
  if empty(s:unsaved)
    call timer_start(s:pause_ms, {_ -> s:Save()})
  endif
  let s:unsaved[bufnr('%')] = [b:msync, words]
endfunction

let s:running = 0

function! s:Save() abort
  let [saving, s:unsaved] = [values(s:unsaved), {}]
  for [place, words] in saving
    let s:running += 1
    call msync#job#Start(place, words, [], function('s:OnSaved'))
  endfor
endfunction

function! s:OnSaved(result) abort
  let s:running -= 1
  if a:result.status != 0
    call msync#Say(a:result.errors, 1)
  endif
endfunction

" It waits, because Vim ends its jobs when it exits.
function! s:Leave() abort
  " A buffer that is being reloaded or unloaded has no cursor to go by.
  if exists('b:msync_reading') && b:msync_reading.tick == b:changedtick
    call msync#position#Note()
  endif
  call s:Save()
  while s:running > 0
    sleep 5m
  endwhile
endfunction
