# The stage of .ci/run that compiles for ARM64 with NativeAOT, and runs the programs under emulation unless this machine is one.
arm_packages=() arm_options=() emulator=()
if [[ $(uname -m) != aarch64 ]]; then
  arm_packages=(qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross lld)
  arm_options=(-p:ObjCopyName=aarch64-linux-gnu-objcopy)
  emulator=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
fi

# publish_for_arm PROJECT OPTION...
publish_for_arm() {
  dotnet publish "$@" -c Release -r linux-arm64 -o "$scratch/arm" -warnaserror -p:RunAnalyzers=false "${arm_options[@]}"
}

on_arm() { "${emulator[@]}" "$scratch/arm/$1" "${@:2}"; }

device_sample_runs_on_arm() {
  publish_for_arm models/Device &&
    on_arm Specialized.Device && says 'vectors: 128 bits' && says 'holds: proven in float32' && says 'control loop: 0 bytes' &&
    fails on_arm Specialized.Device 5 && says 'violated at'
}

# The program first runs here, to write the networks that it is then compiled with.
publishes_arm_checks() {
  dotnet run --project .ci/arm -c Release -p:RunAnalyzers=false -- specimens "$scratch/specimens" &&
    publish_for_arm .ci/arm -p:Specimens="$scratch/specimens"
}

arm_check() { on_arm Specialized.Arm "$1" && says "^checked [1-9][0-9]* $1 on Arm64"; }

stage_arm() {
  check "the NativeAOT sample runs on ARM64" device_sample_runs_on_arm
  check "networks over every operator compile for ARM64" publishes_arm_checks || return
  check "their kernels agree with the loaded engine there" arm_check networks
  check "every function keeps to its float32 error there" arm_check functions
}
