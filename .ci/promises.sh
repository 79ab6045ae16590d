# The stage of .ci/run that holds today's build to what each release promised. A release is built from the history.
releases=(
  ac4d956
  371cf86
)

tool_folder=generator/Specialized.Cli/bin/Release/net10.0
stored_campaigns=$root/tests/Specialized.Cli.Tests/Campaigns

# $before is the folder of the release that is being checked.
old_tool() { "$before/tree/$tool_folder/Specialized.Cli" "$@"; }
new_tool() { "$root/$tool_folder/Specialized.Cli" "$@"; }

# Prints network,property,verdict for each row of a campaign's folder.
verdicts_in() { tail -n +2 "$1/results.csv" | cut -d , -f 1-3; }
sample_verdicts() { dotnet "$1/models/Sample/bin/Release/net10.0/Specialized.Sample.dll" | grep -oE '^  (holds|violated|unknown)'; }

release_builds() {
  mkdir -p "$before/tree" && git archive "$1" | tar -x -C "$before/tree" || return
  cat >"$before/tree/Needed.slnx" <<SOLUTION
<Solution>
  <Project Path="generator/Specialized.Cli/Specialized.Cli.csproj" />
  <Project Path="models/Sample/Specialized.Sample.csproj" />
</Solution>
SOLUTION
  dotnet build "$before/tree/Needed.slnx" -c Release -p:RunAnalyzers=false -p:ShouldUnsetParentConfigurationAndPlatform=false &&
    old_tool run "$before/tree/models/instances.csv" --out "$before/campaign" &&
    verdicts_in "$before/campaign" >"$before/verdicts"
}

api_is_kept() {
  cp .ci/promises/Api.proj "$before" &&
    dotnet msbuild "$before/Api.proj" -t:Compare -p:Before="$before/tree/$tool_folder" -p:After="$root/$tool_folder"
}

# The release's models/, with today's stand-in for the package and today's settings.
sample_agrees() {
  local copy=$before/sample
  mkdir "$copy" && git archive "$1" models | tar -x -C "$copy" && cp models/Specialized.props "$copy/models" || return
  for file in Directory.*; do
    echo "<Project><Import Project=\"$root/$file\" /></Project>" >"$copy/$file"
  done
  dotnet build "$copy/models/Sample" -c Release --no-dependencies -p:RunAnalyzers=false &&
    sample_verdicts "$before/tree" >"$copy/old" && sample_verdicts "$copy" >"$copy/new" && diff "$copy/old" "$copy/new"
}

emitted_source_runs() {
  local project=$before/emitted
  /usr/bin/python3 .ci/promises/varied.py "$before/tree/models/varied.onnx" || return
  for network in "$before"/tree/models/*.onnx; do
    old_tool compile "$network" --out "$project" || return
  done
  cp .ci/promises/{Emitted.csproj,Program.cs} "$project" &&
    dotnet build "$project" -o "$project/bin" -p:Runtime="$root/$tool_folder" -p:RunAnalyzers=false &&
    dotnet "$project/bin/Emitted.dll" "$before/tree/models" | diff "$before/verdicts" -
}

# The files that these lines name do not exist, so a command that accepts its line ends at once for want of them.
answer_to() { (cd "$before" && new_tool "$@" 2>&1); }
cannot_parse() { grep -E "See 'specialized|is not a command" <<<"$(answer_to "$@")" | grep -v 'exactly one capability'; }
refuses_value() { grep -E -- "${*: -2:1} takes" <<<"$(answer_to "$@")"; }

# Every flag at once, and then each choice of a flag that has some. A wrong one beside them shows that a refusal is seen.
command_is_kept() {
  local command=$1 help flag value description choice line required=() optional=()
  help=$(old_tool "$command" --algorithm all --help) || return
  mapfile -t required < <(sed -nE 's/^  <[A-Z]+> .*/absent/p; s/^  (--[a-z0-9-]+) .*\(REQUIRED\).*/\1\nabsent.lp/p' <<<"$help")
  while read -r flag value description; do
    optional+=("$flag")
    [[ $value == '<'* ]] && optional+=(1)
    [[ $value == '<'*'|'* && $seen_choices != *"$flag$value"* ]] || continue
    seen_choices+=$flag$value
    line=("$command" "${required[@]}")
    [[ $description =~ ^([a-z0-9]+): ]] && line+=(--algorithm "${BASH_REMATCH[1]}")
    refuses_value "${line[@]}" "$flag" no-such-choice || return
    for choice in $(tr '<|>' ' ' <<<"$value"); do
      fails refuses_value "${line[@]}" "$flag" "$choice" || return
    done
  done < <(grep -E '^  --' <<<"$help" | grep -v REQUIRED)
  fails cannot_parse "$command" "${required[@]}" "${optional[@]}" &&
    cannot_parse "$command" "${required[@]}" "${optional[@]}" --no-such-flag
}

names_of_algorithms() { "$1" algorithms | cut -d ' ' -f 1 | sort; }

flags_are_kept() {
  local seen_choices='' commands
  commands=$(old_tool --help | sed -nE '/^Commands:/,/^$/ s/^  ([a-z]+) .*/\1/p')
  [[ -n $commands ]] && new_tool --name && new_tool --version || return
  for command in $commands; do
    command_is_kept "$command" || return
  done
  comm -23 <(names_of_algorithms old_tool) <(names_of_algorithms new_tool) | fails grep .
}

# Another build's results are found again rather than trusted. All must be read, kept in the journal and shown in the report.
campaign_resumes() {
  local stored=$1 copy=$before/resumed count
  rm -rf "$copy" && cp -r "$stored" "$copy" && count=$(verdicts_in "$stored" | grep -c .) &&
    new_tool run "$before/tree/models/instances.csv" --out "$copy" &&
    cmp -n "$(wc -c <"$stored/journal.jsonl")" "$stored/journal.jsonl" "$copy/journal.jsonl" &&
    diff <(verdicts_in "$stored") <(verdicts_in "$copy") &&
    [[ $(sed -n '/Earlier results/,$p' "$copy/report.html" | grep -c '^<tr>') -eq $count ]]
}

stage_promises() {
  local release before
  for release in "${releases[@]}"; do
    before=$scratch/release-$release
    check "$release builds from the history" release_builds "$release" || continue
    check "$release: its public API is a subset of today's" api_is_kept
    check "$release: its sample builds and gives the same verdicts" sample_agrees "$release"
    check "$release: the source that it emits runs on today's runtime" emitted_source_runs
    check "$release: its commands and flags are accepted" flags_are_kept
    check "$release: a campaign that it writes resumes" campaign_resumes "$before/campaign"
    if [[ -d $stored_campaigns/$release ]]; then
      check "$release: its stored campaign resumes" campaign_resumes "$stored_campaigns/$release"
    fi
  done
}
