# Completion for msync and qpost. The candidates come from msync itself, so they always match it.

function __msync_complete
    set -l words (commandline -opc)
    set -l typed (commandline -ct)
    if string match -qr '(^|/)qpost$' -- $words[1]
        set words[1] qpost
    else
        set -e words[1]
    end
    set -l plain (string unescape -- "$typed")
    set -l answer (msync complete -- $words "$plain" 2>/dev/null)
    switch "$answer[1]"
        case files
            __fish_complete_path "$plain"
        case folders
            __fish_complete_directories "$plain"
        case words
            string join \n -- $answer[2..]
    end
end

complete -c msync -f -a '(__msync_complete)'
complete -c qpost -f -a '(__msync_complete)'
