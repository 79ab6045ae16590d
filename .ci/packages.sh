# The stage of .ci/run that uses the product as others receive it: packed from a fresh clone of HEAD, and used outside any checkout.
clone=$scratch/clone
feed=$scratch/vnncomp/packages
tool=$scratch/vnncomp/tool/specialized
consumer="$scratch/my robot (it's 100% \$afe)"

# block FILE LANGUAGE prints the first code block in that language.
block() { sed -n "/^\`\`\`$2\$/,/^\`\`\`\$/p" "$1" | sed '1d; /^```$/,$d'; }

# VNN-COMP's script packs and installs the tool.
packs() {
  git clone --quiet "file://$root" "$clone" &&
    SPECIALIZED_VNNCOMP_HOME=$scratch/vnncomp RunAnalyzers=false "$clone/bench/vnncomp/install_tool.sh" v1 &&
    dotnet pack "$clone/runtime/Specialized" -o "$feed" -warnaserror -p:RunAnalyzers=false &&
    dotnet pack "$clone/runtime/Specialized.OrTools" -o "$feed" -warnaserror -p:RunAnalyzers=false
}

# A package cache of our own, which borrows other people's packages from the user's, so that a stale build of ours is never used.
make_consumer() {
  mkdir -p "$consumer" "$scratch/packages"
  for package in "$(dotnet nuget locals global-packages --list | sed 's/^[^ ]* //')"/*; do
    [[ ${package##*/} == specialized* ]] || ln -s "$package" "$scratch/packages/"
  done
  cp models/{pendulum.onnx,upright.vnnlib,gentle.vnnlib} "$consumer"
  block runtime/Specialized/README.md csharp >"$consumer/Program.cs"
}

write_project() {
  cat >"$consumer/Robot.csproj" <<PROJECT
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    ${frameworks:-<TargetFramework>net10.0</TargetFramework>}
    <ImplicitUsings>enable</ImplicitUsings>
    <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
    <RestoreAdditionalProjectSources>$feed</RestoreAdditionalProjectSources>
    <RestorePackagesPath>$scratch/packages</RestorePackagesPath>
  </PropertyGroup>
  <ItemGroup>
    $1
  </ItemGroup>
</Project>
PROJECT
}

with_item() { write_project "<PackageReference Include=\"${2:-Specialized}\" Version=\"$("$tool" --version)\" /> <NeuralNetwork $1 />"; }
in_consumer() { (cd "$consumer" && "$@"); }

true_property_builds() {
  write_project "$(block runtime/Specialized/README.md xml)"
  in_consumer dotnet build && says 'upright.vnnlib holds for pendulum.onnx: proven in float32' &&
    in_consumer dotnet run --no-build && says '^holds'
}

code_edit_proves_nothing_again() {
  echo 'internal sealed class Added;' >"$consumer/Added.cs"
  in_consumer dotnet build --no-restore && fails says 'holds for'
}

# The older date is what a file restored from an archive has.
changed_weights_are_noticed() {
  python3 -c 'import sys; b = open(sys.argv[1], "rb").read(); i = b.index(b"\x4a\xc0\x01") + 3
sys.stdout.buffer.write(b[:i] + bytes(192) + b[i + 192:])' \
    models/pendulum.onnx >"$consumer/pendulum.onnx" && touch -d 2001-01-01 "$consumer/pendulum.onnx" &&
    fails in_consumer dotnet build --no-restore && says 'upright.vnnlib : error SPEC020'
  local status=$?
  cp models/pendulum.onnx "$consumer"
  return $status
}

false_property_fails_every_time() {
  with_item 'Include="pendulum.onnx" MustHold="upright.vnnlib; gentle.vnnlib"'
  fails in_consumer dotnet build --no-restore && fails in_consumer dotnet build --no-restore &&
    says 'gentle.vnnlib : error SPEC020: .* input \[[-0-9.E, ]+\] gives output \[-?[89]\.'
}

editor_build_proves_nothing() { in_consumer dotnet msbuild -t:Compile -p:DesignTimeBuild=true -p:SkipCompilerExecution=true; }

undecided_and_missing_properties_fail() {
  cat "$consumer/upright.vnnlib" - <<<'; Edited.' >"$consumer/edited.vnnlib"
  with_item 'Include="pendulum.onnx" MustHold="edited.vnnlib;absent.vnnlib" MustHoldTimeout="0"'
  fails in_consumer dotnet build --no-restore && says 'edited.vnnlib : error SPEC021: .*MustHoldTimeout' &&
    says 'absent.vnnlib : error SPEC022' &&
    with_item 'Include="pendulum.onnx" MustHold="upr*.vnnlib; absent/*.vnnlib"' && fails in_consumer dotnet build --no-restore &&
    says "error SPEC022: 'absent/.*matches no file"
}

# The sample proves that the two agree within 0.5. They do not within 0.1.
other_networks_are_found_by_name() {
  cp models/Sample/agrees.vnnlib models/pendulum_small.onnx "$consumer"
  with_item 'Include="pendulum_small.onnx" MustHold="agrees.vnnlib"'
  mv "$consumer/Program.cs" "$consumer/Program.kept" && echo 'return 0;' >"$consumer/Program.cs"
  fails in_consumer dotnet build --no-restore && says "SPEC022: .*'pendulum' needs a NeuralNetwork item" &&
    with_item 'Include="pendulum.onnx" /><NeuralNetwork Include="pendulum_small.onnx" MustHold="agrees.vnnlib"' &&
    sed -i '$s/0\.5/0.1/g' "$consumer/agrees.vnnlib" &&
    fails in_consumer dotnet build --no-restore && says 'agrees.vnnlib : error SPEC020'
  local status=$?
  mv "$consumer/Program.kept" "$consumer/Program.cs"
  return $status
}

# The second build has only the record of the proofs to go by.
vacuous_property_warns_every_time() {
  cat "$consumer/upright.vnnlib" - <<<'(assert (> X_0 1000))' >"$consumer/slip.vnnlib"
  cat "$consumer/upright.vnnlib" - <<<'(assert (or (< X_0 1000) (> X_1 1000)))' >"$consumer/dead.vnnlib"
  with_item 'Include="pendulum.onnx" MustHold="slip.vnnlib;dead.vnnlib"'
  in_consumer dotnet build --no-restore && in_consumer dotnet build --no-restore &&
    says 'slip.vnnlib\([0-9]+\): warning SPEC024: .*\(> X_0 1000\)' && says 'dead.vnnlib\([0-9]+\): warning SPEC025' &&
    fails in_consumer dotnet build --no-restore -p:MSBuildWarningsAsErrors=SPEC024
}

# Deleting the record of the proofs leaves what a build that was killed during them does.
unproven_assembly_is_not_published() {
  with_item 'Include="pendulum.onnx" MustHold="./**/upr*.vnnlib"'
  in_consumer dotnet build --no-restore && in_consumer dotnet publish -c Debug --no-build &&
    find "$consumer/obj" -name passed.txt -delete &&
    fails in_consumer dotnet publish -c Debug --no-build && says 'error SPEC023'
}

# The layers give x, and the physical units 10x + 5.
physical_units_are_proven_as_compiled() {
  printf '%s\n' 1,1,1,1 1,1 0 -9 9 0,5 1,10 1 0 >"$consumer/scaled.nnet"
  echo '(declare-const X_0 Real) (declare-const Y_0 Real) (assert (and (>= X_0 0) (<= X_0 1) (>= Y_0 2)))' >"$consumer/small.vnnlib"
  with_item 'Include="scaled.nnet" MustHold="small.vnnlib"'
  echo 'return Scaled.InputCount; [Specialized.Network("scaled.nnet")] partial class Scaled;' >"$consumer/Program.cs"
  in_consumer dotnet build --no-restore || return
  sed -i 's/nnet"/nnet", PhysicalUnits = true/' "$consumer/Program.cs"
  fails in_consumer dotnet build --no-restore && says 'SPEC020: scaled.nnet in physical units'
}

# The outputs are x and −x, so only the second stays below 1/2.
chosen_outputs_are_proven_as_compiled() {
  /usr/bin/python3 - "$consumer/two.onnx" <<'PYTHON'
import sys, onnx
from onnx import helper
x, same, opposite = (helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, [1]) for name in ("x", "same", "opposite"))
nodes = [helper.make_node("Relu", ["x"], ["same"]), helper.make_node("Neg", ["x"], ["opposite"])]
onnx.save(helper.make_model(helper.make_graph(nodes, "two", [x], [same, opposite])), sys.argv[1])
PYTHON
  echo '(declare-const X_0 Real) (declare-const Y_0 Real) (assert (and (>= X_0 0) (<= X_0 1) (>= Y_0 0.5)))' >"$consumer/low.vnnlib"
  echo 'return Two.OutputCount - 1; [Specialized.Network("two.onnx")] partial class Two;' >"$consumer/Program.cs"
  with_item 'Include="two.onnx" Outputs="opposite" MustHold="low.vnnlib"'
  in_consumer dotnet build --no-restore && in_consumer dotnet run --no-build || return
  with_item 'Include="two.onnx" Outputs="same" MustHold="low.vnnlib"'
  fails in_consumer dotnet build --no-restore && says 'SPEC020: two.onnx violates' || return
  with_item 'Include="two.onnx" Outputs="opposite" MustHold="low.vnnlib"'
  sed -i 's/onnx"/onnx", Outputs = "same"/' "$consumer/Program.cs"
  fails in_consumer dotnet build --no-restore && says "SPEC020: two.onnx with the outputs 'same'"
}

# wide_nnet WEIGHT DATE writes a network whose weights travel as a resource. Its layers give 90000·WEIGHT·x for x ≥ 0.
wide_nnet() {
  python3 - "$1" >"$consumer/wide.nnet" <<'PYTHON'
import sys
print("3,1,1,300", "1,300,300,1", 0, -9, 9, "0,5", "1,10", sep="\n")
for rows, columns, weight in (300, 1, "1"), (300, 300, sys.argv[1]), (1, 300, "1"):
    print((",".join([weight] * columns) + "\n") * rows + "0\n" * rows, end="")
PYTHON
  touch -d "$2" "$consumer/wide.nnet"
}

runs_wide() { in_consumer dotnet build --no-restore && in_consumer dotnet run --no-build && says "^gives $1\$"; }

large_weights_are_a_resource() {
  echo '(declare-const X_0 Real) (declare-const Y_0 Real) (assert (and (>= X_0 0) (<= X_0 1) (>= Y_0 2e6)))' >"$consumer/wide.vnnlib"
  cat >"$consumer/Program.cs" <<'PROGRAM'
double[] plain = [0], physical = [0];
Plain.Forward([1.0], plain);
Physical.Forward([1.0], physical);
Console.WriteLine($"gives {plain[0]} {physical[0]}");
[Specialized.Network("wide.nnet")] partial class Plain;
[Specialized.Network("wide.nnet", PhysicalUnits = true)] partial class Physical;
PROGRAM
  with_item 'Include="wide.nnet" MustHold="wide.vnnlib"'
  wide_nnet 1 2002-01-01 && runs_wide '90000 900005' &&
    [[ -z $(find "$consumer/obj" -name '*.specialized-network' -size +20k) ]] &&
    wide_nnet 2 2001-01-01 && runs_wide '180000 1800005' &&
    find "$consumer/obj" -name '*.weights' -delete && runs_wide '180000 1800005' &&
    find "$consumer/obj" -name '*.weights' -exec truncate -s +1 {} + &&
    fails in_consumer dotnet build --no-restore && says 'SPEC022: .*not the weights that the build wrote' &&
    wide_nnet 3 2000-01-01 && fails in_consumer dotnet build --no-restore && says 'SPEC020: wide.nnet in physical units'
}

own_forward_is_explained() {
  with_item 'Include="pendulum.onnx"'
  cat >"$consumer/Program.cs" <<'PROGRAM'
return;
[Specialized.Network("pendulum.onnx")] partial class Own { void Forward(ReadOnlySpan<float> x, Span<float> y) { } }
PROGRAM
  fails in_consumer dotnet build --no-restore && says 'Program.cs.*error SPEC006' && fails says CS0111
}

old_framework_is_explained() {
  local frameworks='<TargetFramework>net8.0</TargetFramework>'
  with_item 'Include="pendulum.onnx"'
  echo 'return; [Specialized.Network("pendulum.onnx")] partial class Old;' >"$consumer/Program.cs"
  fails in_consumer dotnet build && says 'error SPEC009: .* targets net8.0' && fails says CS0246 || return
  frameworks='<TargetFrameworks>net8.0;net10.0</TargetFrameworks>'
  with_item 'Include="pendulum.onnx"'
  printf '%s\n' 'return;' '#if NET10_0' '[Specialized.Network("pendulum.onnx")] partial class New;' '#endif' >"$consumer/Program.cs"
  in_consumer dotnet build && says 'warning SPEC009: .* targets net8.0 too'
}

solver_package_brings_everything() {
  with_item 'Include="pendulum.onnx" MustHold="upright.vnnlib"' Specialized.OrTools
  block runtime/Specialized.OrTools/README.md csharp >"$consumer/Program.cs"
  block docs/build-gate.md csharp >"$consumer/Added.cs"
  in_consumer dotnet run && says '^holds'
}

tool_verifies_elsewhere() {
  in_consumer "$tool" verify upright.vnnlib --network pendulum.onnx --engine compiled --require-holds &&
    in_consumer "$tool" verify gentle.vnnlib --network pendulum.onnx --algorithm mipverify && says '^sat$' &&
    in_consumer "$tool" reach gentle.vnnlib --network pendulum.onnx --picture reach.png &&
    [[ $(find "$scratch/vnncomp/tool" -name 'libortools*' -printf '%h\n' | sort -u | wc -l) -eq 1 ]]
}

# Where there is no native launcher, the command is the managed program, and there is no second one.
launcher_answers_as_the_tool() {
  local whole
  whole=$(find "$scratch/vnncomp/tool" -name Specialized.Host) && [[ -n $whole ]] || return
  for question in "upright.vnnlib" "gentle.vnnlib --require-holds" "absent.vnnlib" "upright.vnnlib --threads 0"; do
    # shellcheck disable=SC2086
    diff <(in_consumer "$tool" verify --network pendulum.onnx $question 2>&1 | tr -d '0-9.-'; echo "${PIPESTATUS[0]}") \
      <(in_consumer "$whole" verify --network pendulum.onnx $question 2>&1 | tr -d '0-9.-'; echo "${PIPESTATUS[0]}") || return
  done

  # Only the launcher can answer without the .NET runtime.
  DOTNET_STARTUP_HOOKS=/absent in_consumer "$tool" verify upright.vnnlib --network pendulum.onnx --require-holds
}

competition_scripts_answer() {
  local instance=(v1 own "$consumer/pendulum.onnx" "$consumer/gentle.vnnlib") results=$scratch/answer
  export SPECIALIZED_VNNCOMP_HOME=$scratch/vnncomp
  bench/vnncomp/prepare_instance.sh "${instance[@]}" && [[ -n $(ls "$scratch/vnncomp/cache") ]] &&
    bench/vnncomp/run_instance.sh "${instance[@]}" "$results" 30.5 && [[ $(head -n 1 "$results") == sat ]] && grep -q '(X_1 ' "$results" &&
    bench/vnncomp/run_instance.sh "${instance[@]}" "$results" 0 && [[ $(<"$results") == timeout ]]
}

# The program runs alone in an empty folder.
device_sample_runs() {
  dotnet publish "$clone/models/Device" -o "$scratch/published" -warnaserror -p:RunAnalyzers=false || return
  mkdir "$scratch/device" && cp "$scratch/published/Specialized.Device" "$scratch/device/program" && wc -c "$scratch/device/program" &&
    [[ $(wc -c <"$scratch/device/program") -lt 5000000 ]] &&
    (cd "$scratch/device" && ./program) && says 'holds: proven in float32' && says 'control loop: 0 bytes' &&
    { [[ $(uname -m) != x86_64 ]] || says 'vectors: 256 bits'; } &&
    fails "$scratch/device/program" 5 && says 'violated at'
}

stage_packages() {
  check "pack from a fresh clone, and install the tool" packs || return
  make_consumer
  check "a true MustHold builds" true_property_builds
  check "an edit to the code proves nothing again" code_edit_proves_nothing_again
  check "changed weights are noticed" changed_weights_are_noticed
  check "a false MustHold fails with its counterexample" false_property_fails_every_time
  check "a design-time build proves nothing" editor_build_proves_nothing
  check "an undecided or missing property fails" undecided_and_missing_properties_fail
  check "a property of two networks finds the other by name" other_networks_are_found_by_name
  check "a vacuous MustHold warns on every build" vacuous_property_warns_every_time
  check "an unproven assembly is not published" unproven_assembly_is_not_published
  check "physical units are proven as compiled" physical_units_are_proven_as_compiled
  check "chosen outputs are proven as compiled" chosen_outputs_are_proven_as_compiled
  check "large weights are a resource, and never stale" large_weights_are_a_resource
  check "a class with a Forward of its own is told so" own_forward_is_explained
  check "a framework before .NET 10 is told so" old_framework_is_explained
  check "Specialized.OrTools brings the generator and the gate" solver_package_brings_everything
  check "the tool verifies from another folder" tool_verifies_elsewhere
  check "the native launcher answers as the tool does" launcher_answers_as_the_tool
  check "the VNN-COMP scripts answer" competition_scripts_answer
  check "the NativeAOT sample is small and runs" device_sample_runs
}
