" Post buffers: a template from msync, a character count, and queueing.

let s:content_option = '^\(-[bf]\|--\(body\|content\|file\|attach\|attachment\|quote\)\(=\|$\)\)'

function! msync#post#Open(arguments) abort
  let place = msync#words#Place(a:arguments)
  if exists('b:msync') && !has_key(place, 'account')
    return msync#Say(['msync: this text does not say whose it is; use :MsyncAccount NAME, or -a NAME'], 1)
  endif
  let result = msync#job#Run(place, ['open-buffer'] + a:arguments, [])
  if result.status != 0
    return msync#Say(result.errors, 1)
  endif
  new
  setlocal buftype=acwrite bufhidden=wipe
  execute 'silent file msync://post/' . bufnr('%')
  let b:msync = place
  call msync#post#Attach()
  " The receipt holds the audience and the account, so they outlast whatever happens to the buffer's header.
  let receipt = remove(result.output, 0)
  call setline(1, result.output + (result.output[-1] =~# '^---' ? [''] : []))
  " A post that the arguments have filled counts as modified, or :x and ZZ would drop it.
  let &l:modified = match(a:arguments, '\C' . s:content_option) >= 0
  let b:msync_post = {'template': &modified ? [] : getline(1, '$'), 'queued': [], 'receipt': receipt, 'is_busy': 0}
  command! -buffer -nargs=* MsyncQueue call msync#words#Pass(function('s:QueueAndClose'), <q-args>)
  augroup msync_post
    autocmd BufWriteCmd <buffer> call s:Write(expand('<amatch>'))
    autocmd BufWipeout <buffer> call s:HoldAutowrite(-1)
  augroup END
  call s:HoldAutowrite(1)
  " Only with onemore can the cursor stand after the space that follows a mention, where i has to insert.
  setlocal virtualedit=onemore
  call cursor(line('$'), len(getline('$')) + 1)
  call msync#Say(result.errors + ['Write the post; :wq queues it'], 0)
endfunction

let s:open_posts = 0

" With 'autowrite', a :make or CTRL-Z would queue half a post. So it is off while any post is open.
function! s:HoldAutowrite(change) abort
  if s:open_posts == 0
    let s:autowrite = [&autowrite, &autowriteall]
  endif
  let s:open_posts += a:change
  let [&autowrite, &autowriteall] = s:open_posts == 0 ? s:autowrite : [0, 0]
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

function! s:Write(target) abort
  if a:target ==# bufname('%')
    " :wq does not close a buffer that is still modified.
    let &l:modified = !s:Queue([])
  elseif filereadable(a:target) && !v:cmdbang
    call msync#Say(['msync: ' . a:target . ' exists; add ! to replace it'], 1)
  else
    call writefile(getline(1, '$'), a:target)
  endif
endfunction

function! s:QueueAndClose(arguments) abort
  if s:Queue(a:arguments)
    bwipeout!
  endif
endfunction

" Whether the buffer can be closed. A refused post stays, with the reason shown.
function! s:Queue(arguments) abort
  let [post, lines] = [b:msync_post, getline(1, '$')]
  " After CTRL-C, the save before may still be running.
  call s:Await(post)
  if lines ==# post.queued
    return 1
  elseif empty(post.queued) && lines ==# post.template
    call msync#Say(['msync: nothing is written, so nothing is queued'], 0)
    return 1
  elseif !empty(post.queued) && post.receipt ==# 'null'
    call msync#Say(['msync: this post is queued already; change it with "qpost --edit"'], 1)
    return 0
  endif
  " With the receipt of the last save, msync changes that post instead of queueing another.
  let post.is_busy = 1
  let words = ['save-buffer', '--receipt=' . post.receipt] + a:arguments
  call msync#job#Start(b:msync, words, lines, function('s:OnSaved', [post, lines]))
  call s:Await(post)
  let &l:modifiable = empty(post.queued) || post.receipt !=# 'null'
  call msync#Say(post.result.errors + post.result.output[1 :], post.result.status != 0)
  return post.result.status == 0
endfunction

function! s:OnSaved(post, lines, result) abort
  call extend(a:post, {'result': a:result, 'receipt': get(a:result.output, 0, a:post.receipt), 'is_busy': 0})
  if a:result.status == 0
    let a:post.queued = a:lines
  endif
endfunction

function! s:Await(post) abort
  while a:post.is_busy
    sleep 5m
  endwhile
endfunction
