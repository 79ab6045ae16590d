using System.Runtime.CompilerServices;

namespace Specialized.Kernels;

/// <summary>One arrangement of some weights, in each form that a kernel may ask for.</summary>
internal sealed class PackedWeights(Func<double[]> arrange)
{
    private readonly PackedArray<double> _doubles = new(arrange);
    private readonly PackedArray<float> _floats = new(() => Array.ConvertAll(arrange(), weight => (float)weight));
    private readonly PackedArray<double> _magnitudes = new(() => Array.ConvertAll(arrange(), Math.Abs));
    private readonly PackedArray<float> _floatMagnitudes = new(() => Array.ConvertAll(arrange(), weight => (float)Math.Abs(weight)));

    public ref double Magnitudes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _magnitudes.First;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T MagnitudesAs<T>() => ref typeof(T) == typeof(float)
        ? ref Unsafe.As<float, T>(ref _floatMagnitudes.First)
        : ref Unsafe.As<double, T>(ref _magnitudes.First);

    /// <summary>The weights as floats or doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T As<T>() => ref typeof(T) == typeof(float)
        ? ref Unsafe.As<float, T>(ref _floats.First)
        : ref Unsafe.As<double, T>(ref _doubles.First);
}
