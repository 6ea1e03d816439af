# shellcheck shell=bash
# Completion for gracecheck. It needs the package bash-completion.

_gracecheck_words() {
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$1" -- "$cur")
}

# There are hundreds of ids, so they are completed one part at a time, like paths.
_gracecheck_cases() {
    local program=${words[0]/#\~/$HOME}
    mapfile -t COMPREPLY < <("$program" list 2>/dev/null | awk -v typed="${cur#[\'\"]}" '
        $1 ~ /\// && substr($1, 1, length(typed)) == typed {
            slash = index(substr($1, length(typed) + 1), "/")
            part = slash ? substr($1, 1, length(typed) + slash) : $1
            if (!seen[part]++) print part
        }')
    if [[ ${COMPREPLY[0]-} == */ ]]; then
        compopt -o nospace 2>/dev/null
    fi
}

_gracecheck() {
    # shellcheck disable=SC2034 # _init_completion sets them all.
    local cur prev words cword split options
    _init_completion -s || return

    if ((cword == 1)); then
        _gracecheck_words 'run explore interop analyze report verify init doctor list plan coverage selftest --help --version'
        return
    fi

    case $prev in
    --dut) _filedir json; _gracecheck_words 'frr bird reference sim'; return ;;
    --from) _gracecheck_words 'process container node interface manual frr bird ceos crpd srlinux xrd'; return ;;
    --baseline) _filedir json; return ;;
    --cases) _filedir lua; return ;;
    --sign | --key) _filedir; return ;;
    --edition) _gracecheck_words 'rfc8706 rfc5306 rfc3847 draft-01'; return ;;
    --suite) _gracecheck_words 'smoke core full'; return ;;
    --out | --findings) _filedir -d; return ;;
    --exclude) _gracecheck_cases; return ;;
    --budget | --requirement | --walks | --fault | --tester | --model | --serial) return ;;
    -j | --jobs | --repeat | --shard | --seed | --size | --speed | --only | --router | --routers | --first-router | --sample) return ;;
    esac

    case ${words[1]} in
    run)
        options='--dut --exclude --out --jobs --repeat --baseline --update-baseline --shard --seed --size --speed --suite'
        options+=' --requirement --budget --dry-run --json --resume --rerun-failed --pause-at-start --pause-on-fail --bisect --cases'
        ;;
    explore) options='--dut --walks --budget --seed --baseline --out --jobs --speed' ;;
    interop) options='--only --exclude --out --jobs --repeat' ;;
    analyze) options='--edition --router --complete --willing-helpers --merge --out' ;;
    report) options='--out --baseline --update-baseline --sign --tester --model --serial --all-evidence' ;;
    init) options='--from' ;;
    doctor) options='--dut --out' ;;
    list) options='--cases --exclude --suite --requirement --json' ;;
    plan) options='--cases --exclude --suite --requirement' ;;
    verify) options='--key' ;;
    coverage) options='--json' ;;
    selftest)
        options='--exclude --list --thorough --attribution --routers --first-router --sample --findings --choose-core'
        options+=' --walks --faults --fault'
        ;;
    *) return ;;
    esac

    case ${words[1]}:$cur in
    *:-* | coverage:*) _gracecheck_words "$options --help" ;;
    doctor:*) _gracecheck_words "ospfv2 ospfv3 isis $options --help" ;;
    interop:*) _filedir json; _gracecheck_words 'frr bird reference sim' ;;
    analyze:*) _filedir ;;
    report:* | verify:*) _filedir -d ;;
    init:*) _filedir '@(json|lua)' ;;
    *) _gracecheck_cases ;;
    esac
}

complete -F _gracecheck gracecheck
