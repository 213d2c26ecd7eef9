" Runs msync from a list of arguments, never through a shell, in Vim and in Neovim.

function! s:Command(place, arguments) abort
  let account = has_key(a:place, 'account') ? ['-a', a:place.account] : []
  let env = has_key(a:place, 'root') ? {'MSYNC_HOME': a:place.root} : {}
  return [get(g:, 'msync_command', ['msync']) + account + a:arguments, env]
endfunction

" Calls Done with {status, output, errors} once msync has ended.
function! msync#job#Start(place, arguments, input, Done) abort
  let [command, env] = s:Command(a:place, a:arguments)
  let job = {'output': [], 'errors': [], 'Done': a:Done, 'open': 2}
  if !executable(command[0])
    return a:Done({'status': 127, 'output': [], 'errors': [command[0] . ' is not on the PATH; see :help g:msync_command']})
  endif
  if has('nvim')
    let id = jobstart(command, {'env': env, 'stdout_buffered': 1, 'stderr_buffered': 1,
          \ 'on_stdout': {_, lines -> extend(job.output, s:WithoutLastBreak(lines))},
          \ 'on_stderr': {_, lines -> extend(job.errors, s:WithoutLastBreak(lines))},
          \ 'on_exit': {_, status -> a:Done(extend(job, {'status': status}))}})
    silent! call chansend(id, a:input)
    silent! call chanclose(id, 'stdin')
  else
    let job.text = {'output': '', 'errors': ''}
    let handle = job_start(command, {'env': env, 'mode': 'raw',
          \ 'out_cb': {_, text -> extend(job.text, {'output': job.text.output . text})},
          \ 'err_cb': {_, text -> extend(job.text, {'errors': job.text.errors . text})},
          \ 'close_cb': {_ -> s:Finish(job)},
          \ 'exit_cb': {_, status -> s:Finish(extend(job, {'status': status}))}})
    silent! call ch_sendraw(handle, join(a:input, "\n"))
    silent! call ch_close_in(handle)
    let job.handle = handle
  endif
endfunction

" Vim tells of the exit and of the end of the output in either order.
function! s:Finish(job) abort
  let a:job.open -= 1
  if a:job.open == 0
    for name in ['output', 'errors']
      let a:job[name] = s:WithoutLastBreak(split(a:job.text[name], "\n", 1))
    endfor
    call call(a:job.Done, [a:job])
  endif
endfunction

function! s:WithoutLastBreak(lines) abort
  return get(a:lines, -1, 'x') ==# '' ? a:lines[: -2] : a:lines
endfunction

" For the offline commands, which return at once.
function! msync#job#Run(place, arguments, input) abort
  let result = {}
  call msync#job#Start(a:place, a:arguments, a:input, {job -> extend(result, job)})
  while empty(result)
    sleep 5m
  endwhile
  return result
endfunction

" The objects that the command prints with --json. If it fails there are none, and the user is told why.
function! msync#job#Json(place, arguments) abort
  let result = msync#job#Run(a:place, a:arguments + ['--json'], [])
  if result.status != 0
    call msync#Say(result.errors, 1)
    return []
  endif
  return map(result.output, {_, line -> json_decode(line)})
endfunction

" For a text browser, in a tab of its own.
function! msync#job#InTerminal(place, arguments) abort
  let [command, env] = s:Command(a:place, a:arguments)
  if has('nvim')
    tabnew
    let buffer = bufnr('%')
    call termopen(command, {'env': env, 'on_exit': {_, status -> status ? 0 : execute('silent! bwipeout! ' . buffer)}})
    startinsert
  elseif has('terminal')
    tab call term_start(command, {'env': env, 'term_finish': 'close'})
  else
    call msync#Say(['msync: $BROWSER needs a terminal, and this Vim has no :terminal'], 1)
  endif
endfunction
