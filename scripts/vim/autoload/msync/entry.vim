" Acting on the entry under the cursor.

" The id of the post; for a boost, of the boosted post. It is empty, and the user is told, if there is nothing to act on.
function! s:PostId() abort
  let id = ''
  for line in s:Heading()
    let found = matchstr(line, '\C^\(status\|original\) id: \zs[0-9A-Za-z][0-9A-Za-z_/=-]*\ze[ \t\r]*$')
    let id = empty(found) ? id : found
  endfor
  if empty(id)
    call msync#Say(['msync: there is no post in this entry'], 1)
    return ''
  endif
  return has_key(b:msync, 'account') || s:FindAccount(id) ? id : ''
endfunction

" Only the lines above the text can be trusted.
function! s:Heading() abort
  let lines = msync#list#EntryLines(line('.'))[: 9]
  let text = match(lines, '\C^\(cw\|body\): ')
  return text < 0 ? lines : text == 0 ? [] : lines[: text - 1]
endfunction

" Piped text does not say whose it is. Two servers can use one id, so the post's address has to match too.
function! s:FindAccount(id) abort
  let urls = map(filter(s:Heading(), {_, line -> line =~# '^\(url\|boost of\): '}), {_, line -> trim(matchstr(line, ': \zs.*'))})
  let result = msync#job#Run({}, ['where', '--json', a:id], [])
  let places = map(result.output, {_, line -> json_decode(line)})
  if len(places) > 1
    call filter(places, {_, place -> index(urls, place.url) >= 0})
  endif
  if len(places) == 1
    let b:msync = msync#PlaceOf(places[0])
    return 1
  endif
  let names = join(map(places, {_, place -> place.account}), ' and ')
  let reason = empty(names) ? 'msync: cannot tell whose list this is' : 'msync: ' . names . ' have this post'
  call msync#Say(result.errors + [reason . '; choose with :MsyncAccount NAME'], 1)
  return 0
endfunction

function! msync#entry#ChooseAccount(name) abort
  let id = matchstr(matchstr(getline(1, '$'), '\C^status id: '), ': \zs[0-9A-Za-z][^ \t\r]*')
  for place in msync#job#Json({'account': a:name}, ['where', id])
    let b:msync = msync#PlaceOf(place)
    call msync#Say(['msync: acting as ' . place.account], 0)
  endfor
endfunction

function! msync#entry#Queue(kind) abort
  let id = s:PostId()
  if !empty(id)
    call s:Queue(a:kind, id, [])
  endif
endfunction

function! s:Queue(kind, id, more) abort
  let result = msync#job#Run(b:msync, ['queue', a:kind, a:id] + a:more, [])
  let done = result.status == 0 ? [printf('msync: queued %s %s for %s', a:kind, a:id, b:msync.account)] : []
  call msync#Say(result.errors + done, result.status != 0)
endfunction

function! msync#entry#Thread(again) abort
  let id = s:PostId()
  if empty(id)
    return
  endif
  let file = join([b:msync.root, b:msync.account, 'fetched', substitute(id, '/', '%2F', 'g') . '.list'], '/')
  if a:again || !filereadable(file)
    return s:Queue('context', id, [])
  endif
  execute 'split' fnameescape(file)
  call search('^status id: \V' . id . '\$', 'cw')
endfunction

function! msync#entry#Reply(arguments) abort
  let id = s:PostId()
  if !empty(id)
    call msync#post#Open(['--reply-to', id] + a:arguments)
  endif
endfunction

function! msync#entry#Vote(choices) abort
  let id = s:PostId()
  for post in empty(id) ? [] : msync#job#Json(b:msync, ['show', id])
    if type(post.poll) != v:t_dict
      return msync#Say(['msync: this post has no poll'], 1)
    endif
    let choices = empty(a:choices) ? s:Ask(post.poll.options, 'Vote for (numbers): ') : a:choices
    if empty(a:choices)
      " By text, since msync would take "2" for an option that reads "2" before it took it for the second.
      call map(choices, {_, number -> post.poll.options[number - 1]})
    endif
    if !empty(choices)
      call s:Queue('vote', id, ['--'] + choices)
    endif
  endfor
endfunction

" The numbers that the user picks, from 1.
function! s:Ask(labels, question) abort
  echo join(map(copy(a:labels), {index, label -> (index + 1) . '. ' . strtrans(label)}), "\n")
  let answers = split(input(a:question), '[ ,]\+')
  redraw
  for answer in answers
    if answer !~# '^\d\+$' || str2nr(answer) < 1 || str2nr(answer) > len(a:labels)
      call msync#Say([printf('msync: "%s" is not a number from 1 to %d', answer, len(a:labels))], 1)
      return []
    endif
  endfor
  return map(answers, {_, answer -> str2nr(answer)})
endfunction

function! msync#entry#Open(number) abort
  let id = s:PostId()
  let openables = empty(id) ? [] : msync#job#Json(b:msync, ['open', id])
  for number in empty(openables) ? [] : a:number ? [a:number] : s:ChooseOpenables(openables)
    if get(get(openables, number - 1, {}), 'needs_terminal')
      call msync#job#InTerminal(b:msync, ['open', id, string(number)])
    else
      call msync#job#Start(b:msync, ['open', id, string(number)], [], function('s:OnOpened', [get(openables, number - 1, {})]))
    endif
  endfor
endfunction

" The link under the cursor; else the only one besides the post itself; else the user's choice.
function! s:ChooseOpenables(openables) abort
  let word = expand('<cWORD>')
  let pointed = filter(copy(a:openables), {_, one -> stridx(word, one.target) >= 0})
  if !empty(pointed)
    return [sort(pointed, {one, other -> len(other.target) - len(one.target)})[0].number]
  endif
  return len(a:openables) <= 2 ? [1] : s:Ask(map(copy(a:openables), {_, one -> one.target . '  ' . one.label}), 'Open: ')
endfunction

function! s:OnOpened(openable, result) abort
  call msync#Say(a:result.status == 0 ? ['msync: opened ' . a:openable.target] : a:result.errors, a:result.status != 0)
endfunction
