using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Specialized.Cli.Compilation;

namespace Specialized.Cli.Benchmarking;

/// <summary>The core's limit: independent multiply-adds on registers alone, at the width that the kernels use.</summary>
internal static class Peak
{
    private const int Chains = 12;
    private const int Steps = 4096;

    // Read and written through memory, so that the JIT can neither merge the chains nor drop them.
    private static readonly Vector512<double>[] Slots = new Vector512<double>[Chains + 1];

    private interface IMultiplyAdd<TVector>
    {
        static abstract TVector Step(TVector factor, TVector sum);
    }

    public static Workload Workload { get; } = new(null, "peak", "core", () => NetworkCompiler.HostWidth.Bits switch
    {
        512 => Run<Vector512<double>, MultiplyAdd>,
        256 => Run<Vector256<double>, MultiplyAdd>,
        _ => Run<Vector128<double>, MultiplyAdd>,
    })
    { Work = Steps * Chains * (NetworkCompiler.HostWidth.Bits / 64) };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run<TVector, TOperation>()
        where TOperation : IMultiplyAdd<TVector>
    {
        ref var slots = ref Unsafe.As<Vector512<double>, TVector>(ref Slots[0]);
        var factor = Unsafe.Add(ref slots, Chains);
        TVector s0 = Unsafe.Add(ref slots, 0), s1 = Unsafe.Add(ref slots, 1), s2 = Unsafe.Add(ref slots, 2), s3 = Unsafe.Add(ref slots, 3);
        TVector s4 = Unsafe.Add(ref slots, 4), s5 = Unsafe.Add(ref slots, 5), s6 = Unsafe.Add(ref slots, 6), s7 = Unsafe.Add(ref slots, 7);
        TVector s8 = Unsafe.Add(ref slots, 8), s9 = Unsafe.Add(ref slots, 9);
        TVector s10 = Unsafe.Add(ref slots, 10), s11 = Unsafe.Add(ref slots, 11);
        for (var step = 0; step < Steps; step++)
        {
            s0 = TOperation.Step(factor, s0);
            s1 = TOperation.Step(factor, s1);
            s2 = TOperation.Step(factor, s2);
            s3 = TOperation.Step(factor, s3);
            s4 = TOperation.Step(factor, s4);
            s5 = TOperation.Step(factor, s5);
            s6 = TOperation.Step(factor, s6);
            s7 = TOperation.Step(factor, s7);
            s8 = TOperation.Step(factor, s8);
            s9 = TOperation.Step(factor, s9);
            s10 = TOperation.Step(factor, s10);
            s11 = TOperation.Step(factor, s11);
        }

        (Unsafe.Add(ref slots, 0), Unsafe.Add(ref slots, 1), Unsafe.Add(ref slots, 2), Unsafe.Add(ref slots, 3)) = (s0, s1, s2, s3);
        (Unsafe.Add(ref slots, 4), Unsafe.Add(ref slots, 5), Unsafe.Add(ref slots, 6), Unsafe.Add(ref slots, 7)) = (s4, s5, s6, s7);
        (Unsafe.Add(ref slots, 8), Unsafe.Add(ref slots, 9), Unsafe.Add(ref slots, 10), Unsafe.Add(ref slots, 11)) = (s8, s9, s10, s11);
    }

    private readonly struct MultiplyAdd : IMultiplyAdd<Vector512<double>>, IMultiplyAdd<Vector256<double>>, IMultiplyAdd<Vector128<double>>
    {
        public static Vector512<double> Step(Vector512<double> factor, Vector512<double> sum) =>
            Vector512.MultiplyAddEstimate(factor, factor, sum);

        public static Vector256<double> Step(Vector256<double> factor, Vector256<double> sum) =>
            Vector256.MultiplyAddEstimate(factor, factor, sum);

        public static Vector128<double> Step(Vector128<double> factor, Vector128<double> sum) =>
            Vector128.MultiplyAddEstimate(factor, factor, sum);
    }
}
