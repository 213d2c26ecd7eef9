" Post buffers: a template from msync gen, a character count, and queueing.

function! msync#post#Open(arguments) abort
  let place = copy(get(b:, 'msync', {}))
  let named = max([index(a:arguments, '-a'), index(a:arguments, '--account')])
  if named >= 0
    let place.account = get(a:arguments, named + 1, '')
  endif
  let result = msync#job#Run(place, ['gen', '--output', '-'] + a:arguments, [])
  if result.status != 0
    return msync#Say(result.errors, 1)
  endif
  new
  let b:msync = place
  call msync#post#Attach()
  call setline(1, result.output + (result.output[-1] =~# '^---' ? [''] : []))
  setlocal nomodified
  command! -buffer -nargs=* MsyncQueue call s:Queue([<f-args>])
  normal! G$
  call msync#Say(result.errors + ['Write the post, then :MsyncQueue'], 0)
endfunction

function! msync#post#Attach() abort
  setlocal nomodeline filetype=msyncpost wrap linebreak textwidth=0
  setlocal statusline=msync\ post\ %t\ %m%=%{msync#post#Length()}\ characters
endfunction

" As Mastodon counts: the warning too, 23 for a link, and a mention without its domain.
function! msync#post#Length() abort
  let lines = getline(1, '$')
  let separator = match(lines, '^---')
  let warning = separator > 0 ? matchstr(matchstr(lines[: separator], '\c^cw\s*='), '=\s*\zs.*') : ''
  let body = trim(join(lines[separator + 1 :], "\n"))
  let body = substitute(body, "https\\?://[^ \t\n]*[^ \t\n.,;:!?)]", repeat('x', 23), 'g')
  let body = substitute(body, '\(@\w[0-9A-Za-z_.-]*\)@[0-9A-Za-z.-]*[0-9A-Za-z]', '\1', 'g')
  return strchars(warning, 1) + strchars(body, 1)
endfunction

" A refused post stays in its buffer, with the reason shown.
function! s:Queue(arguments) abort
  let result = msync#job#Run(b:msync, ['queue', 'post', '-'] + a:arguments, getline(1, '$'))
  if result.status == 0
    bwipeout!
  endif
  call msync#Say(result.errors + result.output, result.status != 0)
endfunction
